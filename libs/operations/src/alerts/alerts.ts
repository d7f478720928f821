import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, STALL_KINDS, TenantRow, type Transaction } from '@tenure/platform/database';
import { isoTime, log, newId } from '@tenure/platform/runtime';

export const ALERT_KINDS = [
  'operation_held',
  'operation_failed',
  'mass_removal',
  'schedule_failed',
  'sod_violation',
  'no_owner',
  'sync_failed',
  'delivery_parked',
  'offboarding_overdue',
  'leaver_enabled',
  'reconciliation_failed',
  'verification_withdrawn',
  'account_in_doubt',
  'leaver_refused',
  ...STALL_KINDS,
] as const;

/** Something that an admin should look at. It holds no personal values. */
@Entity('alerts')
@Index('alerts_unannounced', ['tenant_id'], { where: 'NOT announced' })
export class Alert extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') kind!: (typeof ALERT_KINDS)[number];
  @Column('text') message!: string;
  @Optional('uuid') operation_id!: string | null;
  @Optional('uuid') user_id!: string | null;
  /** Whether the admins have been mailed. */
  @Column('boolean') announced!: boolean;
  @Column('timestamptz') created_at!: string;
}

export async function raiseAlert(
  tx: Transaction,
  alert: Pick<Alert, 'kind' | 'message'> & Partial<Pick<Alert, 'operation_id' | 'user_id'>>,
): Promise<void> {
  await tx.insert(Alert, [
    { id: newId(), operation_id: null, user_id: null, announced: false, created_at: isoTime(Date.now()), ...alert },
  ]);
  log.warn({ tenant_id: tx.tenantId, alert: alert.kind, operation_id: alert.operation_id }, alert.message);
}
