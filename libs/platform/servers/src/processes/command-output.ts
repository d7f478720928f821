import { spawn, type SpawnOptions } from 'node:child_process';

const TIMEOUT_MS = 20_000;

/** What a short command prints on both streams, or null if it is missing, fails or hangs. */
export async function commandOutput(
  file: string,
  args: readonly string[],
  options: Pick<SpawnOptions, 'uid' | 'gid' | 'cwd' | 'env'> = {},
): Promise<string | null> {
  const child = spawn(file, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  const timer = setTimeout(() => child.kill('SIGKILL'), TIMEOUT_MS);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text: string) => (output += text));
  }
  const code = await new Promise((resolve) => child.once('close', resolve).once('error', resolve));
  clearTimeout(timer);
  return code === 0 ? output.trim() : null;
}
