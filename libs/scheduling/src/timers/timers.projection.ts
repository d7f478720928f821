import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { deadlineEvents, wakeOf, type DeadlineEvent, type NextWake } from '@tenure/governance/contract';
import { decisions, type Decision } from '@tenure/lifecycle/contract';
import { TenantRow, type Transaction } from '@tenure/platform/database';
import { latest, projection } from '@tenure/platform/event-store';
import { isoTime } from '@tenure/platform/runtime';

export const TIMERS_CHANNEL = 'tenure_timers';

export type TimerOwner = 'lifecycle' | 'governance';

/** One for each identity, request and campaign that has something coming: the earliest such thing. */
@Entity('timers')
@Index('timers_by_due_time', ['owner', 'due_at'])
export class TimerRow extends TenantRow {
  @PrimaryColumn('uuid') stream_id!: string;
  /** The service that it prompts. */
  @Column('text') owner!: TimerOwner;
  @Column('integer') revision!: number;
  @Column('timestamptz') due_at!: string;
}

/** Word of an older revision changes nothing, since events and answers to wake-ups can overtake each other. */
export async function setTimers(tx: Transaction, owner: TimerOwner, wakes: NextWake[]): Promise<void> {
  const over = new Map(wakes.filter(({ wakeAt }) => wakeAt === null).map((wake) => [wake.streamId, wake.revision]));
  const ended = (await tx.findAll(TimerRow, 'stream_id', [...over.keys()])).map(({ stream_id }) => stream_id);
  if (ended.length > 0) {
    await tx.sql(
      `DELETE FROM timers USING unnest($1::uuid[], $2::integer[]) AS ended (id, revision)
       WHERE stream_id = ANY ($1) AND stream_id = ended.id AND timers.revision <= ended.revision`,
      [ended, ended.map((id) => over.get(id))],
    );
  }
  const rows = wakes.flatMap(({ streamId, revision, wakeAt }) =>
    wakeAt === null ? [] : { stream_id: streamId, owner, revision, due_at: isoTime(wakeAt) },
  );
  if (rows.length === 0) return;
  await tx.upsert(TimerRow, rows, { when: 'timers.revision <= excluded.revision' });
  await tx.sql(`NOTIFY ${TIMERS_CHANNEL}`);
}

export const timersProjection = projection<Decision | DeadlineEvent>({
  name: 'timers',
  kind: { upcasters: { ...decisions.upcasters, ...deadlineEvents.upcasters } },
  runs: 'bus',
  needsPersonal: false,
  tables: [TimerRow],
  async apply(tx, events) {
    const wakes: Record<TimerOwner, NextWake[]> = { lifecycle: [], governance: [] };
    for (const { streamId, revision, data } of latest(events)) {
      if ('resource' in data) wakes.governance.push({ streamId, revision, wakeAt: wakeOf(data.resource) });
      else wakes.lifecycle.push({ streamId, revision, wakeAt: data.wakeAt });
    }
    await setTimers(tx, 'lifecycle', wakes.lifecycle);
    await setTimers(tx, 'governance', wakes.governance);
  },
});
