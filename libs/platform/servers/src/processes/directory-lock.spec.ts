import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { lockDirectory, type DirectoryLock } from './directory-lock';
import { isAlive, kill } from './process-table.fixture';

let directory: string;
let child: ChildProcess | undefined;

beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), 'tenure-lock-'));
});

afterEach(() => {
  child?.kill('SIGKILL');
  rmSync(directory, { recursive: true });
});

it('has one owner at a time', async () => {
  const lock = await take();
  expect(await lockDirectory(directory)).toEqual({ heldBy: process.pid });

  lock.release();

  expect(readdirSync(directory)).toEqual([]);
  await take();
});

it('neither waits for nor signals a process that has a recycled pid', async () => {
  child = spawn('cat', { detached: true });
  const stranger = Number(child.pid);
  // Both entries then carry the stranger's pid with the birth of another process.
  (await take()).recordChild(process.pid, 'SIGTERM');
  rewriteEntries((name) => name.replace(/\.\d+\./, `.${stranger}.`));

  await take();

  expect(isAlive(stranger)).toBe(true);
  expect(readdirSync(directory)).toHaveLength(1);
});

it('takes over from an owner that is a zombie', async () => {
  // `cat` inherits the shell's child and never reaps it, like the first process of many containers.
  const parent = spawn('/bin/sh', ['-c', 'sleep 600 & echo $!; exec cat']);
  child = parent;
  const owner = Number(String(await once(parent.stdout, 'data')));
  parent.stdin.write('\n');
  await once(parent.stdout, 'data');
  (await take()).recordChild(owner, 'SIGTERM');
  for (const name of readdirSync(directory)) if (name.startsWith('owner')) rmSync(join(directory, name));
  rewriteEntries((name) => name.replace('SIGTERM', 'owner'));
  const whileAlive = await lockDirectory(directory);

  await kill([owner]);

  expect(whileAlive).toEqual({ heldBy: owner });
  expect(process.kill(owner, 0)).toBe(true);
  await take();
});

async function take(): Promise<DirectoryLock> {
  const lock = await lockDirectory(directory);
  if ('heldBy' in lock) throw new Error(`Held by ${lock.heldBy}`);
  return lock;
}

function rewriteEntries(rewrite: (name: string) => string): void {
  for (const name of readdirSync(directory)) renameSync(join(directory, name), join(directory, rewrite(name)));
}
