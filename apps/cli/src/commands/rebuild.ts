import { rebuildReadModels } from '@tenure/platform/host';
import { Settings } from '@tenure/platform/runtime';
import { attachEmbeddedPostgres } from '@tenure/platform/servers';
import { table } from '../client/table';
import { DataDirectory } from '../local/data-directory';
import { loadServices } from '../services';

export async function rebuild({ json = false }: { json?: boolean }): Promise<void> {
  const { dataDir, databaseUrl, masterKey } = new Settings(process.env);
  const postgres = databaseUrl === null ? await attachEmbeddedPostgres({ dataDir }) : null;
  try {
    const settings = new Settings({
      ...process.env,
      TENURE_DATABASE_URL: databaseUrl ?? postgres?.url,
      TENURE_MASTER_KEY: masterKey ?? new DataDirectory(dataDir).read('master.key') ?? undefined,
    });
    const rebuilt = await rebuildReadModels(await loadServices(), settings);
    const rows = rebuilt.map(({ projection, events }): [string, number] => [projection, events]);
    console.log(json ? JSON.stringify({ rebuilt }) : `Rebuilt the read models from this many events:\n${table(rows)}`);
  } finally {
    await postgres?.stop();
  }
}
