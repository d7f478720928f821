import { chmod, lchown, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { commandOutput } from '../processes/command-output';

export interface Account {
  readonly uid: number;
  readonly gid: number;
}

/** PostgreSQL refuses to run as root, so root needs another account for it. Anyone else gets null. */
export async function serverAccount(cluster: string): Promise<Account | null> {
  if (process.geteuid?.() !== 0) return null;
  // `sudo tenure …` must not take a cluster away from the user who made it.
  const existing = await stat(cluster).catch(() => null);
  if (existing && existing.uid !== 0) return { uid: existing.uid, gid: existing.gid };

  for (const name of ['postgres', 'nobody']) {
    const [uid, gid] = await Promise.all(['-u', '-g'].map((flag) => commandOutput('/usr/bin/id', [flag, name])));
    // macOS gives `nobody` the unsigned form of -2, and Node spawns with signed ids only.
    if (uid && gid) return { uid: Number(uid) | 0, gid: Number(gid) | 0 };
  }
  throw new Error(
    'PostgreSQL cannot run as root, and there is no `postgres` or `nobody` account to run it as. ' +
      'Run Tenure as an ordinary user, or set TENURE_DATABASE_URL.',
  );
}

/** Gives a cluster the owner and mode that PostgreSQL insists on, which a copy or a restored backup may have lost. */
export async function handOver(cluster: string, account: Account | null): Promise<void> {
  await chmod(cluster, 0o700);
  if (!account || (await stat(cluster)).uid !== 0) return;
  const entries = await readdir(cluster, { recursive: true, withFileTypes: true });
  for (const entry of entries) await giveTo(account, join(entry.parentPath, entry.name));
  // Last, so that an interrupted handover is done again.
  await giveTo(account, cluster);
}

export function giveTo({ uid, gid }: Account, path: string): Promise<void> {
  return lchown(path, uid >>> 0, gid >>> 0);
}
