import { type Environment, Settings } from '@tenure/platform/runtime';
import { startEmbeddedPostgres } from '@tenure/platform/servers';
import { DataDirectory } from './data-directory';

/** The process's settings, with an embedded Postgres and a master key where they name none. */
export async function localEnvironment(stack: AsyncDisposableStack): Promise<Environment> {
  const { dataDir, databaseUrl, masterKey } = new Settings(process.env);
  const postgres = databaseUrl === null ? await startEmbeddedPostgres({ dataDir }) : null;
  stack.defer(() => postgres?.stop());
  return {
    ...process.env,
    TENURE_DATABASE_URL: databaseUrl ?? postgres?.url,
    TENURE_MASTER_KEY: masterKey ?? new DataDirectory(dataDir).masterKey(),
  };
}
