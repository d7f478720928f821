import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { type Actor, isoTime } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RecordedDecision } from '../identities/identity.events';
import type { Schedule } from './schedule';

@Entity('scheduled_transitions')
@Index('scheduled_transitions_by_user', ['tenant_id', 'object_id'])
@Index('scheduled_transitions_by_time', ['tenant_id', 'status', 'scheduled_at'])
export class ScheduledTransition extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') object_type!: 'user';
  @Column('uuid') object_id!: string;
  @Column('text') target_state!: string;
  @Column('timestamptz') scheduled_at!: string;
  @Optional('text') reason!: string | null;
  @Column('text') origin!: Schedule['origin'];
  @Column('text') status!: Schedule['status'];
  @Optional('text') error_message!: string | null;
  @Column('jsonb') actor!: Actor;
  @Optional('uuid') lifecycle_event_id!: string | null;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') updated_at!: string;
}

export function projectSchedules(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const rows = new Map<string, Writable<ScheduledTransition>>();
  for (const { streamId, recordedAt, data, personal } of decisions) {
    if (data.schedule === undefined) continue;
    const { id, target, at, origin, status, error, actor } = data.schedule;
    rows.set(id, {
      id,
      object_type: 'user',
      object_id: streamId,
      target_state: target,
      scheduled_at: isoTime(at),
      reason: personal?.reason ?? null,
      origin,
      status,
      error_message: error,
      actor,
      lifecycle_event_id: status === 'executed' ? data.id : null,
      created_at: rows.get(id)?.created_at ?? recordedAt,
      updated_at: recordedAt,
    });
  }
  return tx.upsert(ScheduledTransition, [...rows.values()], { keep: ['created_at'] });
}
