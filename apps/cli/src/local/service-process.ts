import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { type Environment, present, SECOND } from '@tenure/platform/runtime';
import type { ServiceName } from '../services';

/** What `tenure serve` tells a parent that listens. */
export interface Started {
  address: string | null;
}

/** `tenure serve` as a child process, started again whenever it dies. */
export class ServiceProcess {
  private child: ChildProcess | null = null;
  private restart: NodeJS.Timeout | undefined;
  private keepAlive = false;

  constructor(
    private readonly name: ServiceName,
    private readonly environment: Environment,
  ) {}

  async start(): Promise<Started> {
    const child = this.spawn();
    const started = await new Promise<Started>((resolve, reject) => {
      child.once('message', resolve);
      child.once('exit', () => reject(new Error(`The ${this.name} service did not start.`)));
    });
    this.keepAlive = true;
    return started;
  }

  async stop(): Promise<void> {
    this.keepAlive = false;
    clearTimeout(this.restart);
    if (this.child?.kill('SIGTERM')) await once(this.child, 'exit');
  }

  private spawn(): ChildProcess {
    const command = present(process.argv[1], 'the path of the command');
    // In a group of its own, so that Ctrl-C reaches it in its turn. It ends by itself when this process is killed.
    const env = { ...this.environment, TENURE_RELAUNCHED: '1' };
    this.child = fork(command, ['serve', this.name], {
      env,
      detached: true,
      stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
    });
    return this.child.once('exit', (code, signal) => {
      this.child = null;
      if (!this.keepAlive) return;
      console.log(`The ${this.name} service ended (${String(signal ?? code)}), and is started again.`);
      this.restart = setTimeout(() => this.spawn(), SECOND);
    });
  }
}
