import { log } from './log';
import { SECOND, type Instant } from './time';

/** When no job has begun for this long, those that fill the slots may be hanging. */
const PATIENCE = 10 * SECOND;

/** Deals with the failure of one tenant's job. */
interface Supervisor {
  run(tenantId: string, work: () => Promise<void>, subject: string): Promise<unknown>;
}

interface Running {
  tenantId: string;
  since: Instant;
  ended: Promise<unknown>;
}

/** Long jobs that run beside a loop, each at most once at a time, so that a slow one delays no other. */
export class SideJobs {
  private readonly running = new Map<string, Running>();
  private readonly stopping = new AbortController();

  constructor(
    private readonly slots: number,
    private readonly supervisor: Supervisor,
  ) {}

  /** Does nothing if that job is running or there is no room. One that fails is left for the loop to start again. */
  start(tenantId: string, key: string, job: (signal: AbortSignal) => Promise<void>): void {
    const { signal } = this.stopping;
    if (this.running.has(key) || !this.hasRoomFor(tenantId) || signal.aborted) return;
    const work = (): Promise<void> =>
      job(signal).catch((error: unknown) => {
        if (!signal.aborted) throw error;
      });
    const ended = this.supervisor
      .run(tenantId, work, key)
      .catch((err: unknown) => log.error({ err, job: key }, 'Background work failed and will be tried again'))
      .finally(() => this.running.delete(key));
    this.running.set(key, { tenantId, since: Date.now(), ended });
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await Promise.all([...this.running.values()].map(({ ended }) => ended));
  }

  /** Half of the slots are kept for tenants that have no job running. If all are stuck, such a tenant gets one more. */
  private hasRoomFor(tenantId: string): boolean {
    const jobs = [...this.running.values()];
    if (jobs.some((job) => job.tenantId === tenantId)) return jobs.length < this.slots / 2;
    return jobs.length < this.slots || jobs.every(({ since }) => Date.now() > since + PATIENCE);
  }
}
