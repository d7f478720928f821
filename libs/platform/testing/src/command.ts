import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';

const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('TENURE_')));

/** The built `tenure` command as a process. */
export class TenureProcess {
  stdout = '';
  stderr = '';
  child;
  exited;

  constructor(args, env) {
    this.child = spawn(process.execPath, [resolve('bin/tenure.js'), ...args], { env: { ...inherited, ...env } });
    this.child.stdout.on('data', (chunk) => (this.stdout += chunk));
    this.child.stderr.on('data', (chunk) => (this.stderr += chunk));
    this.exited = once(this.child, 'close').then(([code]) => code);
  }

  printed(pattern) {
    return new Promise((found, failed) => {
      const look = () => pattern.test(this.stdout) && found(pattern.exec(this.stdout));
      this.child.stdout.on('data', look);
      look();
      this.exited.then(() =>
        failed(new Error(`tenure ended without printing ${pattern}:\n${this.stdout}${this.stderr}`)),
      );
    });
  }

  stop(signal = 'SIGINT') {
    this.child.kill(signal);
    return this.exited;
  }
}

export async function tenure(args, env) {
  const running = new TenureProcess(args, env);
  const code = await running.exited;
  return { code, stdout: running.stdout, stderr: running.stderr };
}
