import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { AccountState } from '@tenure/connectors/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import type { CatalogueEntry } from '@tenure/policies/contract';

export const DELIVERIES_CHANNEL = 'tenure_deliveries';
export const DELIVERY_STATUSES = ['pending', 'failing', 'parked', 'applied', 'verified'] as const;
export const REVOCATION = 0;
export const GRANT = 1;

/**
 * One account at one connector. It holds no desired state: that is read when the work is done, so an old grant
 * cannot be retried after a newer removal.
 */
@Entity('deliveries')
@Index('deliveries_due', ['tenant_id', 'connector_id', 'priority', 'next_attempt_at'], {
  where: 'next_attempt_at IS NOT NULL',
})
@Index('deliveries_by_account', ['tenant_id', 'connector_id', 'account_id'], { where: 'account_id IS NOT NULL' })
export class Delivery extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('uuid') connector_id!: string;
  /** Rises whenever there is news, so that the outcome of work on an older one is known for what it is. */
  @Column('integer') version!: number;
  @Column('integer') priority!: number;
  /** `verified` is a removal that has been read back. */
  @Column('text') status!: (typeof DELIVERY_STATUSES)[number];
  @Optional('timestamptz') next_attempt_at!: string | null;
  @Column('integer') attempts!: number;
  @Optional('text') error!: string | null;
  @Optional('text') account_id!: string | null;
  /** The name under which a failed attempt may have created the account. */
  @Optional('text') tried_name!: string | null;
  /** It had an enabled account when the connector's address changed, so not finding one now proves nothing. */
  @Column('boolean') lost!: boolean;

  /** An account that is nobody's and is to be disabled. `user_id` is made up. */
  @Column('boolean') orphan!: boolean;
  /** The entitlements that Tenure may have given it, by id, and by the keys that they then had. */
  @Column('uuid', { array: true }) granted_ids!: string[];
  @Column('text', { array: true }) granted_keys!: string[];
  /** Also what Tenure manages and did not give is to go. */
  @Column('boolean') thorough!: boolean;
  @Column('boolean') ends_sessions!: boolean;
  /** Of what was last applied. Null where it has to be applied whatever that was. */
  @Optional('uuid') digest!: string | null;
  @Optional('text') applied_state!: AccountState | null;
  /** Whether its connector reads accounts back. */
  @Column('boolean') readable!: boolean;
  @Optional('text') traceparent!: string | null;
  @Column('timestamptz') commanded_at!: string;
  @Optional('timestamptz') applied_at!: string | null;
  @Optional('timestamptz') read_back_at!: string | null;
}

/** Whoever writes desired accounts, deliveries or offboardings takes it first, so that none misses another's change. */
export function lockAccounts(tx: Transaction): Promise<void> {
  return tx.lock('accounts');
}

export function keyOf({ external_id, name }: Pick<CatalogueEntry, 'external_id' | 'name'>): string {
  return external_id ?? name;
}
