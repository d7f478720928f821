import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { AccountState } from '@tenure/connectors/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import type { Templates } from '../connectors/connector.resource';

export const DELIVERIES_CHANNEL = 'tenure_deliveries';
export const DELIVERY_STATUSES = ['pending', 'failing', 'parked', 'applied', 'verified', 'withheld'] as const;
export const REVOCATION = 0;
export const GRANT = 1;
export const RECHECK = 2;
export const ACCOUNTS_LOCK = 'accounts';

/**
 * One person at one connector. It holds no desired state: that is read when the work is done, so an old grant
 * cannot be retried after a newer removal.
 */
@Entity('deliveries')
@Index('deliveries_due', ['tenant_id', 'connector_id', 'priority', 'next_attempt_at'], {
  where: 'next_attempt_at IS NOT NULL',
})
@Index('deliveries_by_account', ['tenant_id', 'connector_id', 'account_id'], { where: 'account_id IS NOT NULL' })
@Index('deliveries_awaiting', ['tenant_id', 'connector_id'], { where: 'awaits_listing' })
export class Delivery extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @PrimaryColumn('uuid') connector_id!: string;
  /** Rises whenever there is news, so that the outcome of work on an older one is known for what it is. */
  @Column('integer') version!: number;
  @Column('integer') priority!: number;
  /** A check reads a leaver's accounts again and writes nothing. */
  @Column('text') purpose!: 'change' | 'check';
  /** `verified` is a removal that has been read back. `withheld` waits for another mode, or for an admin to settle a doubt. */
  @Column('text') status!: (typeof DELIVERY_STATUSES)[number];
  @Optional('timestamptz') next_attempt_at!: string | null;
  @Column('integer') attempts!: number;
  @Optional('text') error!: string | null;
  /** The target's id of the primary account. */
  @Optional('text') account_id!: string | null;
  /** The name under which a failed attempt may have created the account. */
  @Optional('text') tried_name!: string | null;
  /** From a release without an inventory: it had an enabled account when the connector's address changed. */
  @Column('boolean') lost!: boolean;

  /** An account that is nobody's and is to be disabled. `user_id` is made up. */
  @Column('boolean') orphan!: boolean;
  /** The entitlements that Tenure may have given it, by id, and for a receiver by the keys that they then had. */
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
  /** The target is to be searched for the person's keys, at this time or later. */
  @Optional('timestamptz') search_from!: string | null;
  /** When the whole target was last searched for a leaver. */
  @Optional('timestamptz') searched_at!: string | null;
  @Column('boolean') awaits_listing!: boolean;
  /** Its outcome dates from a release that did not search, and has yet to be checked. */
  @Column('boolean') earlier_rule!: boolean;
  /** The mapping's earlier templates, where an admin rejected a change of them for this person. */
  @Optional('jsonb') kept_templates!: Templates | null;
}

/** Whoever writes desired accounts, the inventory, deliveries or offboardings takes it first, so that none misses another's change. */
export function lockAccounts(tx: Transaction): Promise<void> {
  return tx.lock(ACCOUNTS_LOCK);
}
