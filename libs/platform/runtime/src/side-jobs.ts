import { log } from './log';

/** Long jobs that run beside a loop, each at most once at a time, so that a slow one delays no other. */
export class SideJobs {
  private readonly running = new Map<string, Promise<void>>();
  private readonly stopping = new AbortController();

  constructor(private readonly most: number) {}

  /** Does nothing if that job is running or there is no room. One that throws is logged, for the loop to start again. */
  start(key: string, job: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.stopping;
    if (this.running.has(key) || this.running.size >= this.most || signal.aborted) return;
    const ended = job(signal).catch((err: unknown) => {
      if (!signal.aborted) log.error({ err, job: key }, 'Background work failed and will be tried again');
    });
    this.running.set(
      key,
      ended.finally(() => this.running.delete(key)),
    );
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all(this.running.values());
  }
}
