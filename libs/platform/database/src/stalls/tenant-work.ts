import { log, MINUTE, SECOND, type Instant } from '@tenure/platform/runtime';
import type { Database } from '../database';
import { affectsAllTenants } from '../database-errors';
import type { Stall, StallKind } from './stall';

const LONGEST_BACKOFF = 5 * SECOND;
/** How soon it learns of the stalls that another replica, or an earlier process, has recorded. */
const REFRESH = 5 * SECOND;

interface Known {
  tenantId: string;
  subject: string;
  failures: number;
  notBefore: Instant;
}

/**
 * Keeps tenants apart in background work that serves them all. When one tenant's part fails, that is recorded as a
 * stall and tried again with backoff, while the loop goes on to the others.
 */
export class TenantWork {
  private readonly known = new Map<string, Known>();
  private refreshedAt = 0;

  /**
   * @param name shows in `/health/work`, so it holds nothing of a tenant
   * @param lasts how long a stall stands after a failure. It must be longer than the loop takes to try again.
   */
  constructor(
    private readonly database: Database,
    private readonly name: string,
    private readonly lasts = MINUTE,
  ) {}

  /** The tenants that have failed too lately to be tried again. */
  get resting(): string[] {
    return [...this.known.values()].filter(({ notBefore }) => notBefore > Date.now()).map(({ tenantId }) => tenantId);
  }

  /** False if the work failed, or has to rest first. An outage is no tenant's fault, and is thrown on. */
  async run(tenantId: string, work: () => Promise<unknown>, subject = ''): Promise<boolean> {
    if ((this.known.get(`${tenantId} ${subject}`)?.notBefore ?? 0) > Date.now()) return false;
    try {
      await work();
    } catch (error) {
      if (affectsAllTenants(error)) throw error;
      await this.stall(tenantId, subject, 'work_stalled', error);
      return false;
    }
    await this.clear(tenantId, subject);
    return true;
  }

  async stall(tenantId: string, subject: string, kind: StallKind, err: unknown, lasts = this.lasts): Promise<void> {
    const key = `${tenantId} ${subject}`;
    const failures = this.known.get(key)?.failures ?? 0;
    const notBefore = Date.now() + Math.min(100 * 2 ** failures, LONGEST_BACKOFF);
    log.error(
      { err, work: this.name, tenant_id: tenantId, subject },
      "One tenant's work waits and will be tried again",
    );
    await this.database.write(tenantId, (tx) =>
      tx.sql(
        `INSERT INTO stalls (tenant_id, work, subject, kind, alerted, since, expires_at)
         VALUES ($1, $2, $3, $4, false, now(), now() + make_interval(secs => $5))
         ON CONFLICT (tenant_id, work, subject) DO UPDATE
         SET kind = $4, alerted = stalls.alerted AND stalls.kind = $4, expires_at = excluded.expires_at`,
        [tenantId, this.name, subject, kind, lasts / SECOND],
      ),
    );
    this.known.set(key, { tenantId, subject, failures: failures + 1, notBefore });
  }

  /** It costs no statement unless there is such a stall. */
  async clear(tenantId: string, subject: string): Promise<void> {
    await this.refresh();
    const key = `${tenantId} ${subject}`;
    if (!this.known.has(key)) return;
    await this.database.write(tenantId, (tx) =>
      tx.sql('DELETE FROM stalls WHERE work = $1 AND subject = $2', [this.name, subject]),
    );
    this.known.delete(key);
  }

  /** Ends the stalls of work that no longer exists. */
  async keepOnly(exists: (tenantId: string, subject: string) => boolean): Promise<void> {
    await this.refresh();
    for (const { tenantId, subject } of [...this.known.values()])
      if (!exists(tenantId, subject)) await this.clear(tenantId, subject);
  }

  private async refresh(): Promise<void> {
    if (Date.now() < this.refreshedAt + REFRESH) return;
    const began = (this.refreshedAt = Date.now());
    const rows = await this.database.worker.sql<Stall>('SELECT tenant_id, subject FROM stalls WHERE work = $1', [
      this.name,
    ]);
    const stored = new Map(rows.map((row) => [`${row.tenant_id} ${row.subject}`, row]));
    // One that was recorded while this was read is not among the rows.
    for (const [key, { notBefore }] of this.known)
      if (!stored.has(key) && notBefore < began - REFRESH) this.known.delete(key);
    for (const [key, { tenant_id, subject }] of stored)
      if (!this.known.has(key)) this.known.set(key, { tenantId: tenant_id, subject, failures: 0, notBefore: 0 });
  }
}
