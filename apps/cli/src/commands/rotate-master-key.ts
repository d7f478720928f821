import { randomBytes } from 'node:crypto';
import { renameSync } from 'node:fs';
import { join } from 'node:path';
import { Keyring } from '@tenure/platform/event-store';
import type { OpenStorage } from '@tenure/platform/host';
import { conflict, invalid, Settings, SYSTEM_TENANT_ID } from '@tenure/platform/runtime';
import { DataDirectory } from '../local/data-directory';
import { asOperator, withStorage } from '../local/operator';

const NEXT = 'master.key.next';

/** All tenants in one commit. */
async function rewrapAll({ database, keyring }: OpenStorage, next: string): Promise<number> {
  // A running service would go on sealing new tenants' keys with the old key.
  if ((await database.session.others()) > 0) throw conflict('running', 'Stop every Tenure service first.');
  const tenants = await database.worker.sql<{ tenant_id: string }>('SELECT tenant_id FROM tenant_keys');
  await database.write(SYSTEM_TENANT_ID, async (tx) => {
    for (const { tenant_id } of tenants) {
      await tx.switchTenant(tenant_id);
      await keyring.rewrap(tx, new Keyring(next));
    }
  });
  return tenants.length;
}

export async function rotateMasterKey({ json }: { json?: boolean }): Promise<void> {
  const { dataDir, masterKey } = new Settings(process.env);
  const directory = new DataDirectory(dataDir);
  const next =
    process.env.TENURE_NEW_MASTER_KEY?.trim() ??
    (masterKey === null ? (directory.read(NEXT) ?? randomBytes(32).toString('base64url')) : '');
  if (next.length < 32) throw invalid('TENURE_NEW_MASTER_KEY', 'is required, with 32 characters or more');
  // On disk before the database needs it, so that no crash can lose it.
  if (masterKey === null) directory.write(NEXT, next);
  const tenants = await asOperator((settings) => withStorage(settings, (storage) => rewrapAll(storage, next)));
  if (masterKey === null) renameSync(join(dataDir, NEXT), join(dataDir, 'master.key'));
  const advice = masterKey === null ? 'Back up the new master.key.' : 'Start Tenure with it as TENURE_MASTER_KEY.';
  console.log(
    json
      ? JSON.stringify({ tenants })
      : `The keys of ${tenants} tenants are sealed with the new master key. ${advice} Older backups need the old one.`,
  );
}
