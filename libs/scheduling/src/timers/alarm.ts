import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { wakeIdentities } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { retryRaces } from '@tenure/platform/event-store';
import { isoTime, Loop, SECOND, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { setTimers, type TimerRow, TIMERS_CHANNEL } from './timers.projection';

const LEASE = 10 * SECOND;
const LONGEST_REST = 5 * SECOND;

/** Prompts lifecycle when a timer is due. Only lifecycle's answer removes the timer, so a crash loses none. */
@Injectable()
export class Alarm implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly loop = new Loop('timers', () => this.round());

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  onApplicationBootstrap(): void {
    this.database.session.listen(TIMERS_CHANNEL, () => this.loop.wake());
    this.loop.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.loop.stop();
  }

  private async round(): Promise<number> {
    const now = Date.now();
    // Putting a timer off is the lease on it: another replica leaves it alone, and takes over if this one dies.
    const due = await this.database.worker.sql<TimerRow>(
      `UPDATE timers SET due_at = $2
       WHERE ctid = ANY (ARRAY(SELECT ctid FROM timers WHERE due_at <= $1 ORDER BY due_at LIMIT 500 FOR UPDATE SKIP LOCKED))
       RETURNING *`,
      [isoTime(now), isoTime(now + LEASE)],
    );
    if (due.length === 0) return this.timeToNext();
    await Promise.all(
      [...Map.groupBy(due, (timer) => timer.tenant_id)].map(([tenantId, timers]) => this.ring(tenantId, timers)),
    );
    return 0;
  }

  private async ring(tenantId: string, timers: TimerRow[]): Promise<void> {
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    const answers = await this.bus.request(
      wakeIdentities,
      context,
      timers.map(({ identity_id }) => identity_id),
      LEASE,
    );
    const wakes = answers.flatMap((answer) => ('result' in answer ? answer.result : []));
    await retryRaces(() => this.database.write(tenantId, (tx) => setTimers(tx, wakes)));
  }

  private async timeToNext(): Promise<number> {
    const [next] = await this.database.worker.sql<TimerRow>('SELECT due_at FROM timers ORDER BY due_at LIMIT 1');
    return next === undefined
      ? LONGEST_REST
      : Math.min(Math.max(Date.parse(next.due_at) - Date.now(), 5), LONGEST_REST);
  }
}
