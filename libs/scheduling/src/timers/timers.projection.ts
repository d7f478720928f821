import { decisions, latest } from '@tenure/lifecycle/contract';
import { TenantRow, type Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { type Instant, isoTime } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

export const TIMERS_CHANNEL = 'tenure_timers';

/** One for each identity that has something coming: the earliest of its future events and lapsing sources. */
@Entity('timers')
@Index('timers_by_due_time', ['due_at'])
export class TimerRow extends TenantRow {
  @PrimaryColumn('uuid') identity_id!: string;
  @Column('integer') revision!: number;
  @Column('timestamptz') due_at!: string;
}

export interface NextWake {
  identityId: string;
  revision: number;
  wakeAt: Instant | null;
}

/** Word of an older revision changes nothing, since events and answers to wake-ups can overtake each other. */
export async function setTimers(tx: Transaction, wakes: NextWake[]): Promise<void> {
  const over = new Map(wakes.filter(({ wakeAt }) => wakeAt === null).map((wake) => [wake.identityId, wake.revision]));
  const ended = (await tx.findAll(TimerRow, 'identity_id', [...over.keys()])).map(({ identity_id }) => identity_id);
  if (ended.length > 0) {
    await tx.sql(
      `DELETE FROM timers USING unnest($1::uuid[], $2::integer[]) AS ended (id, revision)
       WHERE identity_id = ANY ($1) AND identity_id = ended.id AND timers.revision <= ended.revision`,
      [ended, ended.map((id) => over.get(id))],
    );
  }
  const rows = wakes.flatMap(({ identityId, revision, wakeAt }) =>
    wakeAt === null ? [] : { identity_id: identityId, revision, due_at: isoTime(wakeAt) },
  );
  if (rows.length === 0) return;
  await tx.upsert(TimerRow, rows, { when: 'timers.revision <= excluded.revision' });
  await tx.sql(`NOTIFY ${TIMERS_CHANNEL}`);
}

export const timersProjection = projection({
  name: 'timers',
  kind: decisions,
  runs: 'bus',
  needsPersonal: false,
  tables: [TimerRow],
  apply: (tx, events) =>
    setTimers(
      tx,
      latest(events).map(({ streamId, revision, data }) => ({ identityId: streamId, revision, wakeAt: data.wakeAt })),
    ),
});
