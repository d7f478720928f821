import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

/**
 * When a process began, as opaque text, or null if it has ended. A pid alone proves nothing: pids are
 * recycled, and where nothing reaps orphans a dead process keeps its pid as a zombie.
 */
export function processBirth(pid: number): string | null {
  return process.platform === 'linux' ? fromProc(pid) : fromPs(pid);
}

function fromProc(pid: number): string | null {
  let stat: string;
  try {
    stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ESRCH') return null;
    throw error;
  }
  // The command's name comes first, in brackets, and may itself hold spaces and brackets.
  const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  const [state, threads, ticksAfterBoot] = [fields[0], fields[17], fields[19]];
  // A zombie's files and ports stay open until its last thread has gone.
  if ((state === 'Z' || state === 'X') && Number(threads) <= 1) return null;
  return [readFileSync('/proc/sys/kernel/random/boot_id', 'utf8').trim(), ticksAfterBoot].join(' ');
}

function fromPs(pid: number): string | null {
  const { stdout, error } = spawnSync('/bin/ps', ['-o', 'state=', '-o', 'lstart=', '-p', String(pid)], {
    encoding: 'utf8',
    env: { LC_ALL: 'C', TZ: 'UTC' },
  });
  if (error) throw error;
  const [state, ...started] = stdout.trim().split(/\s+/);
  return !state || state.startsWith('Z') ? null : started.join(' ');
}
