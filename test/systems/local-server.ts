import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { eventually } from '@tenure/platform/testing';

/** Where it is missing a suite skips, except under CI. The benchmarks load this too, and they have no `describe`. */
export function describeIf(available) {
  const { describe } = globalThis;
  return available || process.env.CI === 'true' ? describe : describe?.skip;
}

/** Runs a server until the stack is disposed of. Answers a function for what it has printed. */
export function runServer(stack, file, args, env = {}) {
  const server = spawn(file, args, { env: { ...process.env, ...env } });
  let output = '';
  for (const stream of [server.stdout, server.stderr])
    stream.on('data', (chunk) => (output = (output + chunk).slice(-4000)));
  const exited = once(server, 'exit');
  stack.defer(() => server.kill() && exited);
  return () => output;
}

export function whenUp(output, check) {
  return eventually(check, 240_000, 250).catch((error) => Promise.reject(new Error(`${error.message}\n${output()}`)));
}
