#!/usr/bin/env node
// Runs on Node 20. The product needs Node 24, and finds one among its optional dependencies if the host's is older.
import { spawn, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import modules, { createRequire } from 'node:module';
import { constants } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const OLDEST_NODE = 24;
const RELAUNCHED = 'TENURE_RELAUNCHED';
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const main = new URL('../dist/main.js', import.meta.url);

if (!existsSync(main)) {
  fail(`Tenure is not built: ${fileURLToPath(main)} is missing. Run \`npm install\` in its checkout.`);
} else if (isNewEnough(process.version)) {
  followLauncher();
  // Reading the packages' maps too would add a fifth to the start.
  modules.setSourceMapsSupport(true, { nodeModules: main.href.includes('/node_modules/') });
  await import(main.href);
} else {
  relaunch();
}

function isNewEnough(version) {
  return Number.parseInt(version.slice(1), 10) >= OLDEST_NODE;
}

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

/** Makes `kill -9` of the launcher mean what it says: the channel to it closes however it dies. */
function followLauncher() {
  if (!process.env[RELAUNCHED]) return;
  delete process.env[RELAUNCHED];
  const die = () => process.kill(process.pid, 'SIGKILL');
  if (!process.connected) die();
  process.once('disconnect', die);
  process.channel?.unref();
}

function relaunch() {
  const node = packagedNode();
  if (!node) {
    fail(
      `Tenure needs Node ${OLDEST_NODE} or newer, and this is ${process.version}. The copy that comes as an optional ` +
        'dependency is missing or does not run here.\n' +
        'Upgrade Node, or install Tenure again with optional dependencies and install scripts allowed.',
    );
    return;
  }

  const child = spawn(node, [...process.execArgv, fileURLToPath(import.meta.url), ...process.argv.slice(2)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    env: { ...process.env, [RELAUNCHED]: '1' },
  });
  for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
  child.once('error', (error) => fail(`Could not run ${node}: ${error.message}`));
  child.once('exit', (code, signal) => {
    process.exitCode = code ?? 128 + constants.signals[signal];
    if (!SIGNALS.includes(signal)) return;
    // A shell stops a script on Ctrl-C only if the command itself died of the signal.
    process.removeAllListeners(signal);
    process.kill(process.pid, signal);
  });
}

/** The binary that the `node` package's install script fetched, or that of the platform's own package. */
function packagedNode() {
  const { platform, arch } = process;
  const packages = ['node', `node-${platform === 'win32' ? 'win' : platform}-${arch}`, `node-bin-${platform}-${arch}`];
  return packages.flatMap(binaryOf).find((binary) => {
    const { status, stdout } = spawnSync(binary, ['--version'], { encoding: 'utf8' });
    return status === 0 && isNewEnough(stdout);
  });
}

function binaryOf(name) {
  try {
    const manifest = createRequire(import.meta.url).resolve(`${name}/package.json`);
    return [join(dirname(manifest), 'bin', process.platform === 'win32' ? 'node.exe' : 'node')];
  } catch {
    return [];
  }
}
