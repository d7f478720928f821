import { resolve } from 'node:path';
import { Client } from 'pg';
import { isRecordedChild } from '../processes/directory-lock';
import { DirectoryInUseError, launchIn, lockPath } from '../processes/server-home';
import { clusterPath, clusterUrl, DATABASE, hasCluster } from './cluster';
import { createCluster } from './create-cluster';
import { postgresBinaries } from './postgres-binaries';
import { readyPostmaster, startPostmaster } from './postmaster';
import { handOver, serverAccount } from './server-account';

const SERVER = 'postgres';

export interface EmbeddedPostgres {
  /** Connects as a superuser to the database `tenure`. */
  readonly url: string;
  readonly stop: () => Promise<void>;
}

/** Starts the data directory's PostgreSQL, creating it the first time. Fails while another owner is alive. */
export function startEmbeddedPostgres(options: { dataDir: string }): Promise<EmbeddedPostgres> {
  const dataDir = resolve(options.dataDir);
  const cluster = clusterPath(dataDir);
  return launchIn(dataDir, SERVER, async (home) => {
    const account = await serverAccount(cluster);
    const installation = { account, binaries: await postgresBinaries(account) };
    if (hasCluster(dataDir)) await handOver(cluster, account);
    else await createCluster(dataDir, installation, home);

    const port = await startPostmaster(cluster, installation, home);
    await ensureDatabase(await clusterUrl(dataDir, port, 'postgres'));
    return { url: await clusterUrl(dataDir, port), stop: home.close };
  });
}

/** Uses the running PostgreSQL, which `stop` then leaves alone, or starts a stopped one. Never creates one. */
export async function attachEmbeddedPostgres(options: { dataDir: string }): Promise<EmbeddedPostgres> {
  const dataDir = resolve(options.dataDir);
  if (!hasCluster(dataDir)) {
    throw new Error(`Found no embedded PostgreSQL in ${dataDir}. Set TENURE_DATA_DIR or TENURE_DATABASE_URL.`);
  }
  // An owner whose server is not ready is either starting it or about to let go of the directory.
  const deadline = performance.now() + 60_000;
  while (true) {
    try {
      return await startEmbeddedPostgres({ dataDir });
    } catch (error) {
      if (!(error instanceof DirectoryInUseError) || performance.now() > deadline) throw error;
    }
    const running = await readyPostmaster(clusterPath(dataDir));
    if (running && isRecordedChild(lockPath(dataDir, SERVER), running.pid)) {
      return { url: await clusterUrl(dataDir, running.port), stop: () => Promise.resolve() };
    }
  }
}

async function ensureDatabase(maintenanceUrl: string): Promise<void> {
  const client = new Client(maintenanceUrl);
  // A lost connection also rejects the query in flight, which is where it is reported.
  client.on('error', () => undefined);
  await client.connect();
  try {
    const { rowCount } = await client.query('SELECT FROM pg_database WHERE datname = $1', [DATABASE]);
    if (rowCount === 0) await client.query(`CREATE DATABASE ${DATABASE}`);
  } finally {
    await client.end();
  }
}
