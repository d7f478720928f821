import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { endProcess } from './end-process';

export interface Command {
  readonly file: string;
  readonly args: readonly string[];
  readonly cwd: string;
  readonly stopSignal: 'SIGINT' | 'SIGTERM';
  readonly env?: NodeJS.ProcessEnv;
  readonly uid?: number;
  readonly gid?: number;
  /** A descriptor to read standard input from. */
  readonly input?: number;
}

export interface SupervisedProcess {
  readonly pid: number;
  /** The exit code, or null if a signal ended it. */
  readonly exited: Promise<number | null>;
  readonly hasEnded: () => boolean;
  readonly stop: () => Promise<void>;
}

/** The kernel closes the pipe however its writer dies. A line on it means that there is nothing left to stop. */
const WATCHDOG = 'read -r _ || kill -s "$1" -- "-$2"';

/**
 * Runs a command in a process group of its own, so that Ctrl-C cannot take a server away from clients that
 * are still finishing their work. A watchdog stops it if this process dies first.
 */
export async function supervise(
  command: Command,
  output: number,
  onSpawn?: (pid: number) => void,
): Promise<SupervisedProcess> {
  const { file, args, stopSignal, input, ...options } = command;
  const child = spawn(file, args, { ...options, detached: true, stdio: [input ?? 'ignore', output, output] });
  const { pid } = child;
  if (pid === undefined) {
    const [cause] = (await once(child, 'error')) as [Error];
    throw new Error(`Could not run ${file}: ${cause.message}`, { cause });
  }

  const dismissWatchdog = startWatchdog(pid, stopSignal);
  let ended = false;
  const hasEnded = (): boolean => ended;
  const exited = new Promise<number | null>((resolve) => child.once('exit', resolve)).finally(async () => {
    await dismissWatchdog();
    ended = true;
  });
  const stop = (): Promise<void> => endProcess(pid, stopSignal, hasEnded);
  try {
    onSpawn?.(pid);
  } catch (error) {
    await stop();
    throw error;
  }
  return { pid, exited, hasEnded, stop };
}

function startWatchdog(pid: number, signal: NodeJS.Signals): () => Promise<unknown> {
  const watchdog = spawn('/bin/sh', ['-c', WATCHDOG, 'tenure-watchdog', signal.replace('SIG', ''), String(pid)], {
    cwd: '/',
    env: {},
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // The server works without its watchdog, and the next start clears up what that would have stopped.
  const gone = new Promise((resolve) => watchdog.once('exit', resolve).once('error', resolve));
  watchdog.stdin.on('error', () => undefined);
  return () => {
    watchdog.stdin.end('\n');
    return gone;
  };
}
