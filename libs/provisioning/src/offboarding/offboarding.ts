import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RecordedDecision } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { hasGone } from '@tenure/rules';
import type { DesiredAccounts } from '../accounts/desired-accounts';

/** One leaving, from the decision until all access has been seen to be gone. It is the work's own state, which a rebuild leaves alone; its proofs are events. */
@Entity('offboardings')
@Index('offboardings_by_user', ['tenant_id', 'user_id'])
@Index('offboardings_overdue', ['deadline'], { where: 'verified_at IS NULL AND ended_at IS NULL AND NOT alerted' })
export class Offboarding extends TenantRow {
  /** The leaver's lifecycle event. */
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  /** As the user's row counts them, which shows whether this is of their latest leaving. */
  @Column('integer') breaks!: number;
  @Optional('text') reason_category!: string | null;
  @Column('timestamptz') started_at!: string;
  @Column('timestamptz') deadline!: string;
  @Optional('timestamptz') verified_at!: string | null;
  /** It stays when more comes to be done, such as a deletion. */
  @Optional('timestamptz') first_verified_at!: string | null;
  /** Whether a step has failed, or what was verified has proved wrong. */
  @Column('boolean') failing!: boolean;
  @Column('boolean') alerted!: boolean;
  /** When the person came back. */
  @Optional('timestamptz') ended_at!: string | null;
}

export const OFFBOARDING_STATUSES = ['in_progress', 'verified', 'needs_attention'] as const;

export const OFFBOARDING_STATUS = `CASE WHEN verified_at IS NOT NULL THEN 'verified'
  WHEN failing OR deadline < coalesce(ended_at, now()) THEN 'needs_attention' ELSE 'in_progress' END`;

/** The decision by which they went, if that is one of these and they are gone still. */
export function departureIn(
  before: DesiredAccounts | undefined,
  after: DesiredAccounts,
  decisions: RecordedDecision[],
): RecordedDecision | undefined {
  if (!hasGone(after.state)) return undefined;
  const lastThere = decisions.findLastIndex(({ data }) => !hasGone(data.state));
  return lastThere === -1 && hasGone(before?.state ?? null) ? undefined : decisions[lastThere + 1];
}

export function hasJustLeft(
  before: DesiredAccounts | undefined,
  after: DesiredAccounts,
  decisions: RecordedDecision[],
): boolean {
  return departureIn(before, after, decisions) !== undefined;
}

export async function openOffboardings(tx: Transaction, userIds: string[]): Promise<Offboarding[]> {
  return (await tx.findAll(Offboarding, 'user_id', userIds)).filter(({ ended_at }) => ended_at === null);
}
