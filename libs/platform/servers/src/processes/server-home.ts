import { join } from 'node:path';
import { lockDirectory } from './directory-lock';
import { openServerLog, type ServerLog } from './server-log';
import { supervise, type Command, type SupervisedProcess } from './supervised-process';

/** The sole right to run one server in a data directory, with its log and the processes started for it. */
export interface ServerHome {
  readonly log: ServerLog;
  readonly start: (command: Command) => Promise<SupervisedProcess>;
  /** Runs a command to its end, and throws `failure` with the end of the log unless it succeeds. */
  readonly run: (command: Command, failure: string) => Promise<void>;
  /** Stops every process and gives the directory up. */
  readonly close: () => Promise<void>;
}

export class DirectoryInUseError extends Error {
  constructor(dataDir: string, pid: number) {
    super(`The data directory ${dataDir} is in use by process ${pid}. Stop it first, or choose another directory.`);
  }
}

export function lockPath(dataDir: string, server: string): string {
  return join(dataDir, `${server}.lock`);
}

/** Hands the directory to `launch`, and leaves nothing behind if that throws. */
export async function launchIn<T>(
  dataDir: string,
  server: string,
  launch: (home: ServerHome) => Promise<T>,
): Promise<T> {
  const home = await openServerHome(dataDir, server);
  try {
    return await launch(home);
  } catch (error) {
    await home.close();
    throw error;
  }
}

async function openServerHome(dataDir: string, server: string): Promise<ServerHome> {
  if (process.platform === 'win32') {
    throw new Error(
      `Tenure starts its own ${server} on Linux and macOS only. Use WSL, or name a server in the settings.`,
    );
  }
  const lock = await lockDirectory(lockPath(dataDir, server));
  if ('heldBy' in lock) throw new DirectoryInUseError(dataDir, lock.heldBy);
  let log: ServerLog;
  try {
    log = openServerLog(join(dataDir, `${server}.log`));
  } catch (error) {
    lock.release();
    throw error;
  }

  const children: SupervisedProcess[] = [];
  const start = async (command: Command): Promise<SupervisedProcess> => {
    log.mark();
    const child = await supervise(command, log.descriptor, (pid) => lock.recordChild(pid, command.stopSignal));
    children.push(child);
    return child;
  };
  const run = async (command: Command, failure: string): Promise<void> => {
    const { exited } = await start(command);
    if ((await exited) !== 0) throw log.failure(failure);
  };
  const close = async (): Promise<void> => {
    await Promise.all(children.map((child) => child.stop()));
    log.close();
    lock.release();
  };
  let closing: Promise<void> | undefined;
  return { log, start, run, close: () => (closing ??= close()) };
}
