import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { wakeGovernance } from '@tenure/governance/contract';
import { wakeIdentities } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { retryRaces } from '@tenure/platform/event-store';
import { isoTime, Loop, SECOND, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { setTimers, TIMERS_CHANNEL, type TimerOwner, type TimerRow } from './timers.projection';

const LEASE = 10 * SECOND;
const LONGEST_REST = 5 * SECOND;

/** Prompts a service when a timer of its is due. Only its answer removes the timer, so a crash loses none. */
@Injectable()
export class Alarm implements OnApplicationBootstrap, OnModuleDestroy {
  /** One for each service, so that a leaver never waits for another service that is slow or down. */
  private readonly loops = [
    new Loop('timers', () => this.round('lifecycle')),
    new Loop('deadlines', () => this.round('governance')),
  ];
  private readonly tenants: TenantWork;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {
    this.tenants = new TenantWork(database, 'timers');
  }

  onApplicationBootstrap(): void {
    this.database.session.listen(TIMERS_CHANNEL, () => {
      for (const loop of this.loops) loop.wake();
    });
    for (const loop of this.loops) loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.loops.map((loop) => loop.stop()));
  }

  private async round(owner: TimerOwner): Promise<number> {
    const now = Date.now();
    // Putting a timer off is the lease on it: another replica leaves it alone, and takes over if this one dies.
    const due = await this.database.worker.sql<TimerRow>(
      `UPDATE timers SET due_at = $2
       WHERE ctid = ANY (ARRAY(SELECT ctid FROM timers WHERE owner = $3 AND due_at <= $1 ORDER BY due_at LIMIT 500 FOR UPDATE SKIP LOCKED))
       RETURNING *`,
      [isoTime(now), isoTime(now + LEASE), owner],
    );
    if (due.length === 0) return this.timeToNext(owner);
    await Promise.all(
      [...Map.groupBy(due, (timer) => timer.tenant_id)].map(([tenantId, timers]) => {
        // Timers that fail are put off together, so the least of their ids names them from one attempt to the next.
        const [subject] = timers.map(({ stream_id }) => stream_id).sort();
        return this.tenants.run(tenantId, () => this.ring(owner, tenantId, timers), subject);
      }),
    );
    return 0;
  }

  private async ring(owner: TimerOwner, tenantId: string, timers: TimerRow[]): Promise<void> {
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    const ids = timers.map(({ stream_id }) => stream_id);
    const wakes =
      owner === 'governance'
        ? await this.bus.request(wakeGovernance, context, ids, LEASE)
        : (await this.bus.request(wakeIdentities, context, ids, LEASE)).flatMap((answer) =>
            'result' in answer ? { ...answer.result, streamId: answer.result.identityId } : [],
          );
    await retryRaces(() => this.database.write(tenantId, (tx) => setTimers(tx, owner, wakes)));
  }

  private async timeToNext(owner: TimerOwner): Promise<number> {
    const [next] = await this.database.worker.sql<TimerRow>(
      'SELECT due_at FROM timers WHERE owner = $1 ORDER BY due_at LIMIT 1',
      [owner],
    );
    return next === undefined
      ? LONGEST_REST
      : Math.min(Math.max(Date.parse(next.due_at) - Date.now(), 5), LONGEST_REST);
  }
}
