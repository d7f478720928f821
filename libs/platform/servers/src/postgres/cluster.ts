import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { LOOPBACK } from '../processes/ports';
import type { Command } from '../processes/supervised-process';
import type { Account } from './server-account';

export const SUPERUSER = 'tenure';
export const DATABASE = 'tenure';

/** Where PostgreSQL's programs are and whom they run as. */
export interface Installation {
  readonly binaries: string;
  readonly account: Account | null;
}

export function clusterPath(dataDir: string): string {
  return join(dataDir, 'postgres');
}

export function passwordPath(dataDir: string): string {
  return join(dataDir, 'postgres.password');
}

export function hasCluster(dataDir: string): boolean {
  return existsSync(join(clusterPath(dataDir), 'PG_VERSION'));
}

export async function clusterUrl(dataDir: string, port: number, database = DATABASE): Promise<string> {
  const path = passwordPath(dataDir);
  const password = await readFile(path, 'utf8').catch((cause: unknown) => {
    throw new Error(`Cannot read the embedded PostgreSQL's password from ${path}.`, { cause });
  });
  // Without `sslmode`, a PGSSLMODE meant for some other server would apply.
  return `postgres://${SUPERUSER}:${encodeURIComponent(password.trim())}@${LOOPBACK}:${port}/${database}?sslmode=disable`;
}

export function clusterCommand(
  { binaries, account }: Installation,
  program: 'initdb' | 'postgres',
  cluster: string,
  args: readonly string[],
): Command {
  // The child enters its directory while it is still root. Named this way, the cluster is then within reach
  // even under a parent that the account may not enter.
  const path = account && process.platform === 'linux' ? '/proc/self/cwd' : cluster;
  return {
    file: join(binaries, program),
    args: ['-D', path, ...args],
    cwd: cluster,
    // Keeps out the caller's PG* settings and secrets, and has messages written in English.
    env: { LC_ALL: 'C', TZ: 'UTC' },
    // The fast shutdown: SIGTERM would wait for every client to leave.
    stopSignal: 'SIGINT',
    ...account,
  };
}
