import { poll } from './poll';

const PATIENCE_MS = 60_000;

/** Asks the leader of a process group to stop, kills the group if it takes too long, and waits until it has gone. */
export async function endProcess(pid: number, signal: NodeJS.Signals, hasEnded: () => boolean): Promise<void> {
  for (const next of [signal, 'SIGKILL']) {
    if (hasEnded()) return;
    signalGroup(pid, next);
    if (await poll(hasEnded, PATIENCE_MS)) return;
  }
  throw new Error(`Process ${pid} did not end when it was killed.`);
}

function signalGroup(pid: number, signal: string): void {
  try {
    process.kill(-pid, signal);
  } catch (error) {
    // macOS answers EPERM for a group that holds only zombies.
    const { code } = error as NodeJS.ErrnoException;
    if (code !== 'ESRCH' && code !== 'EPERM') throw error;
  }
}
