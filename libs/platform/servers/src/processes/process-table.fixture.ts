import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { poll } from './poll';
import { processBirth } from './process-birth';

/** A process and its descendants. */
export function family(pid: number, table = processTable()): number[] {
  return [pid, ...table.filter(({ parent }) => parent === pid).flatMap((child) => family(child.pid, table))];
}

/** Slim Linux images have no `ps`. */
export function processTable(): { pid: number; parent: number; command: string }[] {
  const rows =
    process.platform === 'linux'
      ? readdirSync('/proc').filter(Number).flatMap(procRow)
      : execFileSync('ps', ['-axww', '-o', 'pid=,ppid=,args='], { encoding: 'utf8' }).split('\n');
  return rows.map((row) => {
    const [pid, parent, ...command] = row.trim().split(/\s+/);
    return { pid: Number(pid), parent: Number(parent), command: command.join(' ') };
  });
}

function procRow(pid: string): string[] {
  try {
    const parent = /^PPid:\s*(\d+)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
    return [`${pid} ${parent ?? 0} ${readFileSync(`/proc/${pid}/cmdline`, 'utf8').replaceAll('\0', ' ')}`];
  } catch {
    return [];
  }
}

export function isAlive(pid: number): boolean {
  return processBirth(pid) !== null;
}

export async function kill(pids: number[]): Promise<void> {
  for (const pid of pids) {
    try {
      process.kill(pid, 'SIGKILL');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
    }
  }
  await ended(pids);
}

export async function ended(pids: number[]): Promise<void> {
  if (await poll(() => !pids.some(isAlive), 60_000)) return;
  throw new Error(`Still running: ${pids.filter(isAlive).join(', ')}`);
}
