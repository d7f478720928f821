import { createHash, randomInt, randomUUID } from 'node:crypto';
import { mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { endProcess } from './end-process';
import { processBirth } from './process-birth';

const ATTEMPTS = 5;

/** `owner` holds the lock. The others are its children, named by the signal that stops them. */
const ROLES = ['owner', 'SIGINT', 'SIGTERM'] as const;
type Role = (typeof ROLES)[number];

interface Entry {
  readonly path: string;
  readonly role: Role;
  readonly pid: number;
  readonly isAlive: () => boolean;
}

export interface DirectoryLock {
  /** Notes a child, so that the next owner can stop it if this one never does. */
  readonly recordChild: (pid: number, stopSignal: Exclude<Role, 'owner'>) => void;
  readonly release: () => void;
}

/**
 * Takes the lock and stops whatever a dead owner left running, or answers with the pid of the living owner.
 *
 * Each contender adds an entry of its own and then looks for others. With a single lock file, two that both
 * found it stale could each delete the other's fresh one.
 */
export async function lockDirectory(directory: string): Promise<DirectoryLock | { heldBy: number }> {
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  for (let attempt = 1; ; attempt++) {
    const own = addEntry(directory, 'owner', process.pid);
    const others = readEntries(directory).filter(({ path }) => path !== own);
    const rival = others.find(({ role, isAlive }) => role === 'owner' && isAlive());
    if (!rival) return takeOver(directory, own, others);
    rmSync(own);
    if (attempt === ATTEMPTS) return { heldBy: rival.pid };
    // Two that came at the same moment have both stepped back.
    await setTimeout(randomInt(10, 80));
  }
}

/** Whether this pid is a living child of the lock's owner. */
export function isRecordedChild(directory: string, pid: number): boolean {
  return readEntries(directory).some((entry) => entry.role !== 'owner' && entry.pid === pid && entry.isAlive());
}

async function takeOver(directory: string, own: string, leftovers: readonly Entry[]): Promise<DirectoryLock> {
  const paths = [own];
  const release = (): void => {
    for (const path of paths) rmSync(path, { force: true });
  };
  try {
    for (const { path, role, pid, isAlive } of leftovers) {
      if (role !== 'owner') await endProcess(pid, role, () => !isAlive());
      rmSync(path, { force: true });
    }
  } catch (error) {
    release();
    throw error;
  }
  return { release, recordChild: (pid, stopSignal) => void paths.unshift(addEntry(directory, stopSignal, pid)) };
}

/** An entry is an empty file with everything in its name, so that nobody can see half of one. */
function addEntry(directory: string, role: Role, pid: number): string {
  const path = join(directory, [role, pid, fingerprint(directory, pid) ?? 'ended', randomUUID()].join('.'));
  writeFileSync(path, '');
  return path;
}

function readEntries(directory: string): Entry[] {
  return readdirSync(directory).flatMap((name) => {
    const [prefix, digits, recorded] = name.split('.');
    const role = ROLES.find((known) => known === prefix);
    const pid = Number(digits);
    if (!role || !Number.isInteger(pid)) return [];
    return { path: join(directory, name), role, pid, isAlive: () => fingerprint(directory, pid) === recorded };
  });
}

/** The directory's inode is part of it, so that a copy of a data directory has no hold on the original's processes. */
function fingerprint(directory: string, pid: number): string | null {
  const birth = processBirth(pid);
  if (birth === null) return null;
  const { dev, ino } = statSync(directory, { bigint: true });
  return createHash('sha256').update([birth, dev, ino].join(' ')).digest('hex').slice(0, 16);
}
