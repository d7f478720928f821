import { openStorage, type OpenStorage } from '@tenure/platform/host';
import { Settings } from '@tenure/platform/runtime';
import { attachEmbeddedPostgres } from '@tenure/platform/servers';
import { DataDirectory } from './data-directory';

/** Runs an operator's command with the server's own settings: on its database, whether or not the server runs. */
export async function asOperator<Result>(work: (settings: Settings) => Promise<Result>): Promise<Result> {
  const { dataDir, databaseUrl, masterKey } = new Settings(process.env);
  const postgres = databaseUrl === null ? await attachEmbeddedPostgres({ dataDir }) : null;
  try {
    const key = masterKey ?? new DataDirectory(dataDir).read('master.key') ?? undefined;
    return await work(
      new Settings({ ...process.env, TENURE_DATABASE_URL: databaseUrl ?? postgres?.url, TENURE_MASTER_KEY: key }),
    );
  } finally {
    await postgres?.stop();
  }
}

export async function withStorage<Result>(
  settings: Settings,
  work: (storage: OpenStorage) => Promise<Result>,
): Promise<Result> {
  const storage = await openStorage(settings);
  return work(storage).finally(() => storage.database.close());
}
