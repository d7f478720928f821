import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { poll } from '../processes/poll';
import { freePort, LOOPBACK } from '../processes/ports';
import type { ServerHome } from '../processes/server-home';
import { clusterCommand, type Installation } from './cluster';

const SETTINGS = {
  listen_addresses: LOOPBACK,
  unix_socket_directories: '',
  max_connections: 200,
  shared_buffers: '256MB',
  max_wal_size: '2GB',
  fsync: 'on',
  jit: 'off',
  log_checkpoints: 'off',
  // Statements and the details of errors can quote personal data, which erasure could not reach in a log.
  log_min_error_statement: 'panic',
  log_error_verbosity: 'terse',
};

/** Someone took the port first, or the backends of a killed postmaster have yet to notice. */
const PASSING_FAILURE = /could not create any TCP\/IP sockets|pre-existing shared memory block/;
const ATTEMPTS = 20;
const RETRY_AFTER_MS = 500;

/** Starts the server and answers with its port once it takes connections, however long crash recovery needs. */
export async function startPostmaster(cluster: string, installation: Installation, home: ServerHome): Promise<number> {
  for (let attempt = 1; ; attempt++) {
    // Holding the directory means that no earlier server is left, but PostgreSQL would take a zombie or a
    // recycled pid for one. Its own check for backends still attached to shared memory stays in force.
    await rm(pidFile(cluster), { force: true });
    const port = await freePort();
    const args = Object.entries({ ...SETTINGS, port }).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
    const server = await home.start(clusterCommand(installation, 'postgres', cluster, args));
    await poll(async () => server.hasEnded() || (await readyPostmaster(cluster))?.pid === server.pid);
    if (!server.hasEnded()) return port;
    if (attempt === ATTEMPTS || !PASSING_FAILURE.test(home.log.recent())) {
      throw home.log.failure('The embedded PostgreSQL did not start.');
    }
    await setTimeout(RETRY_AFTER_MS);
  }
}

/** The server that last declared itself ready. It may have been killed since. */
export async function readyPostmaster(cluster: string): Promise<{ pid: number; port: number } | null> {
  const text = await readFile(pidFile(cluster), 'utf8').catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return '';
    throw error;
  });
  const lines = text.split('\n');
  const [pid, port, status] = [lines[0], lines[3], lines[7]];
  return status?.trim() === 'ready' ? { pid: Number(pid), port: Number(port) } : null;
}

function pidFile(cluster: string): string {
  return join(cluster, 'postmaster.pid');
}
