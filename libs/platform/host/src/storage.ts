import type { Storage } from '@tenure/platform/bus';
import { Database, migrate } from '@tenure/platform/database';
import { Journal, Keyring, openEventStore } from '@tenure/platform/event-store';
import { invalid, messageOf, type Settings, SYSTEM_TENANT_ID } from '@tenure/platform/runtime';

export interface OpenStorage extends Storage {
  keyring: Keyring;
}

/** Migrates the database, and proves that the master key is its own before anything is sealed with another. */
export async function openStorage({ databaseUrl, masterKey, eventStoreUrl }: Settings): Promise<OpenStorage> {
  if (databaseUrl === null) throw invalid('TENURE_DATABASE_URL', 'is required');
  if (masterKey === null) throw invalid('TENURE_MASTER_KEY', 'is required');
  await migrate(databaseUrl).catch((error: unknown) => {
    throw invalid('TENURE_DATABASE_URL', `the database could not be prepared: ${messageOf(error)}`);
  });
  const database = new Database(databaseUrl);
  const keyring = new Keyring(masterKey);
  try {
    await database.write(SYSTEM_TENANT_ID, (tx) => keyring.createTenantKeys(tx));
    await database.read(SYSTEM_TENANT_ID, (tx) => keyring.tenantKeys(tx));
    const store = await openEventStore(database, eventStoreUrl);
    return { database, keyring, store, journal: new Journal(store, keyring) };
  } catch (error) {
    await database.close();
    throw error;
  }
}
