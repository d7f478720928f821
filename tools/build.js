import { mkdirSync, mkdtempSync, readdirSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { buildConsole } from './build-console.js';
import { bundle } from './bundle.js';

// Files are swapped in one by one, since `npm run kafka` and `npm start` may build while the other is loading.
mkdirSync('dist', { recursive: true });
const staging = mkdtempSync('.build-');
try {
  await bundle('apps/cli/src/main.ts', staging);
  const files = readdirSync(staging);
  for (const file of files) renameSync(join(staging, file), join('dist', file));
  for (const file of readdirSync('dist')) {
    if (![...files, 'console'].includes(file)) rmSync(join('dist', file), { recursive: true, force: true });
  }
} finally {
  rmSync(staging, { recursive: true, force: true });
}
await buildConsole();
