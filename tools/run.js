// Runs one of the workspace's TypeScript programs: node tools/run.js FILE [ARGUMENT...]
import { basename, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundle } from './bundle.js';

const [file] = process.argv.splice(2, 1);
const outdir = resolve('node_modules/.cache/tenure', file.replaceAll(/\W/g, '-'));
await bundle(file, outdir);
process.setSourceMapsEnabled(true);
await import(pathToFileURL(resolve(outdir, `${basename(file, '.ts')}.js`)).href);
