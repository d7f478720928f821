import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RecordedDecision } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction, type Writable } from '@tenure/platform/database';
import { isoTime, MINUTE, present } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import type { AccountsChange } from '../accounts/accounts.projection';
import type { DesiredAccounts } from '../accounts/desired-accounts';
import { stepsOf } from './steps';

/** One leaving, from the decision until all access has been seen to be gone. It is a record, which a rebuild leaves alone. */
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
  /** Whether a step has failed. */
  @Column('boolean') failing!: boolean;
  @Column('boolean') alerted!: boolean;
  /** When the person came back. */
  @Optional('timestamptz') ended_at!: string | null;
}

export const OFFBOARDING_STATUSES = ['in_progress', 'verified', 'needs_attention'] as const;

export const OFFBOARDING_STATUS = `CASE WHEN verified_at IS NOT NULL THEN 'verified'
  WHEN failing OR deadline < coalesce(ended_at, now()) THEN 'needs_attention' ELSE 'in_progress' END`;

/** The decision by which they went, if that is one of these and they are gone still. */
function departureIn(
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

async function openOffboardings(tx: Transaction, userIds: string[]): Promise<Offboarding[]> {
  return (await tx.findAll(Offboarding, 'user_id', userIds)).filter(({ ended_at }) => ended_at === null);
}

export async function trackOffboardings(tx: Transaction, changes: AccountsChange[]): Promise<void> {
  const concerned = changes.filter(({ before, after }) => hasGone(after.state) || hasGone(before?.state ?? null));
  if (concerned.length === 0) return;
  const { offboarding_deadline_minutes: minutes } = await readSettings(tx);
  const userIds = concerned.map(({ after }) => after.user.id);
  const open = new Map((await openOffboardings(tx, userIds)).map((row) => [row.user_id, row]));
  const rows = concerned.flatMap(({ before, after, decisions }): Writable<Offboarding>[] => {
    const {
      data: { breaks },
      recordedAt,
    } = present(decisions.at(-1), 'a decision');
    const [earlier, departure] = [open.get(after.user.id), departureIn(before, after, decisions)];
    const goesOn = hasGone(after.state) && departure === undefined;
    const kept = earlier === undefined ? [] : [goesOn ? { ...earlier, breaks } : { ...earlier, ended_at: recordedAt }];
    if (departure === undefined) return kept;
    const {
      data: { id, category = null },
      recordedAt: started_at,
    } = departure;
    const deadline = isoTime(Date.parse(started_at) + minutes * MINUTE);
    return [
      ...kept,
      {
        id,
        user_id: after.user.id,
        breaks,
        reason_category: category,
        started_at,
        deadline,
        verified_at: null,
        first_verified_at: null,
        failing: false,
        alerted: false,
        ended_at: null,
      },
    ];
  });
  await tx.upsert(Offboarding, rows);
  await reviewOffboardings(tx, userIds);
}

/** After anything that may complete a step, or undo one. The caller holds the accounts' lock. */
export async function reviewOffboardings(tx: Transaction, userIds: string[]): Promise<void> {
  const open = await openOffboardings(tx, userIds);
  if (open.length === 0) return;
  const steps = await stepsOf(tx, open);
  const changed = open.flatMap((row) => {
    const own = steps.get(row.user_id) ?? [];
    const verified_at = own.every(({ status }) => status === 'verified')
      ? (row.verified_at ?? isoTime(Date.now()))
      : null;
    const failing = own.some(({ status }) => status === 'failed');
    return verified_at === row.verified_at && failing === row.failing
      ? []
      : { ...row, verified_at, failing, first_verified_at: row.first_verified_at ?? verified_at };
  });
  await tx.upsert(Offboarding, changed);
}
