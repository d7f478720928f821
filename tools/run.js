// Runs one of the workspace's TypeScript programs: node tools/run.js FILE [ARGUMENT...]
import { load } from './bundle.js';

const [file] = process.argv.splice(2, 1);
process.setSourceMapsEnabled(true);
await load(file);
