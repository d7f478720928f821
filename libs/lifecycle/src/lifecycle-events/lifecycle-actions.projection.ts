import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { isoTime } from '@tenure/platform/runtime';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Action, ActionType } from '../access/actions';
import type { RecordedDecision } from '../identities/identity.events';

export const PENDING = 'executed_at IS NULL AND cancelled_at IS NULL';

@Entity('lifecycle_actions')
@Index('lifecycle_actions_by_user', ['tenant_id', 'user_id'])
@Index('lifecycle_actions_pending', ['tenant_id', 'user_id', 'entitlement_id'], { where: PENDING })
export class LifecycleAction extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') event_id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') action_type!: ActionType;
  @Column('uuid') entitlement_id!: string;
  @Optional('uuid') assignment_id!: string | null;
  @Optional('uuid') policy_id!: string | null;
  @Optional('timestamptz') scheduled_at!: string | null;
  @Optional('timestamptz') executed_at!: string | null;
  @Optional('timestamptz') cancelled_at!: string | null;
  @Optional('text') error_message!: string | null;
  @Column('timestamptz') created_at!: string;
}

type Row = Writable<LifecycleAction>;
type Closing = Pick<Row, 'user_id' | 'entitlement_id' | 'executed_at' | 'cancelled_at'>;

function rowOf({ streamId, recordedAt, data }: RecordedDecision, action: Action, index: number): Row {
  const schedules = action.type === 'schedule_revoke';
  return {
    // The event's id with its last random bits replaced: the same at every rebuild, and in order.
    id: data.id.slice(0, -6) + index.toString(16).padStart(6, '0'),
    event_id: data.id,
    user_id: streamId,
    action_type: action.type,
    entitlement_id: action.entitlementId,
    assignment_id: action.assignmentId,
    policy_id: action.policyId,
    scheduled_at: schedules ? isoTime(action.scheduledAt ?? null) : null,
    executed_at: schedules ? null : recordedAt,
    cancelled_at: null,
    error_message: action.error ?? null,
    created_at: recordedAt,
  };
}

async function closeStored(tx: Transaction, closings: Closing[]): Promise<void> {
  if (closings.length === 0) return;
  await tx.sql(
    `UPDATE lifecycle_actions SET executed_at = closing.executed, cancelled_at = closing.cancelled
     FROM unnest($1::uuid[], $2::uuid[], $3::timestamptz[], $4::timestamptz[]) AS closing (who, what, executed, cancelled)
     WHERE user_id = closing.who AND entitlement_id = closing.what AND ${PENDING} AND user_id = ANY ($1)`,
    (['user_id', 'entitlement_id', 'executed_at', 'cancelled_at'] as const).map((column) =>
      closings.map((row) => row[column]),
    ),
  );
}

/** A scheduled revocation stays pending until a later action on its entitlement carries it out or cancels it. */
export async function projectActions(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const rows: Row[] = [];
  const opened = new Map<string, Row>();
  const closings: Closing[] = [];
  for (const decision of decisions) {
    for (const [index, action] of decision.data.actions.entries()) {
      const row = rowOf(decision, action, index);
      rows.push(row);
      if (action.scheduledAt === undefined) continue;
      const key = `${row.user_id} ${row.entitlement_id}`;
      const end =
        action.type === 'revoke'
          ? { executed_at: row.created_at }
          : { executed_at: null, cancelled_at: row.created_at };
      const open = opened.get(key);
      if (action.type === 'schedule_revoke') opened.set(key, row);
      else if (open === undefined) closings.push({ ...row, ...end });
      else Object.assign(open, end);
    }
  }
  await closeStored(tx, closings);
  await tx.insert(LifecycleAction, rows);
}
