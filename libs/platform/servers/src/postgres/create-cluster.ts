import { randomBytes } from 'node:crypto';
import { mkdtemp, open, readdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { ServerHome } from '../processes/server-home';
import { clusterCommand, clusterPath, passwordPath, SUPERUSER, type Installation } from './cluster';
import { giveTo, handOver } from './server-account';

const STAGING_PREFIX = 'postgres.partial-';

const INITDB_OPTIONS = [
  `--username=${SUPERUSER}`,
  '--pwfile=/dev/stdin',
  '--auth=scram-sha-256',
  '--encoding=UTF8',
  // The built-in provider knows Unicode's cases without any of the system's locales.
  '--locale=C',
  '--locale-provider=builtin',
  '--builtin-locale=C.UTF-8',
  '--no-instructions',
];

/** Builds the cluster aside and then moves it into place, so that an interruption never leaves half of one. */
export async function createCluster(dataDir: string, installation: Installation, home: ServerHome): Promise<void> {
  await refuseForeignFiles(clusterPath(dataDir));
  for (const name of await readdir(dataDir)) {
    if (name.startsWith(STAGING_PREFIX))
      await rm(join(dataDir, name), { recursive: true, force: true, maxRetries: 10 });
  }

  const path = passwordPath(dataDir);
  await rm(path, { force: true });
  await writeFile(path, `${randomBytes(24).toString('hex')}\n`, { mode: 0o600, flush: true });
  // On Linux, opening /dev/stdin checks the permissions of the file behind it again.
  if (installation.account) await giveTo(installation.account, path);

  const staging = await mkdtemp(join(dataDir, STAGING_PREFIX));
  await handOver(staging, installation.account);
  const password = await open(path);
  const initdb = { ...clusterCommand(installation, 'initdb', staging, INITDB_OPTIONS), input: password.fd };
  await home.run(initdb, 'Could not create the embedded PostgreSQL.').finally(() => password.close());

  await rename(staging, clusterPath(dataDir));
  // Commits are only as durable as the name that the cluster is found by.
  const directory = await open(dataDir);
  await directory.sync().finally(() => directory.close());
}

async function refuseForeignFiles(cluster: string): Promise<void> {
  const names = await readdir(cluster).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw new Error(`Cannot read ${cluster}. Run Tenure as the user who created it.`, { cause: error });
  });
  if (names.length > 0) throw new Error(`${cluster} holds files but no PostgreSQL cluster. Move them away first.`);
}
