import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { promisify } from 'node:util';

/** Runs a page's `sh` blocks as one script. `shown` has its `text` blocks, which are what it says they print. */
export async function runPage(path, cwd, env) {
  const blocks = (language) =>
    [...readFileSync(path, 'utf8').matchAll(new RegExp(`^\`{3}${language}\\n(.*?)^\`{3}`, 'gms'))].map(
      ([, text]) => text,
    );
  const script = `set -e; tenure() { "${process.execPath}" "${resolve('bin/tenure.js')}" "$@"; }\n${blocks('sh').join('')}`;
  const { stdout } = await promisify(execFile)('bash', ['-c', script], {
    cwd,
    env: { PATH: process.env.PATH, ...env },
  });
  return { stdout, shown: blocks('text') };
}
