import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { writesFor, type FindingType } from '@tenure/accounts';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import type { Actor } from '@tenure/platform/runtime';
import { sameJson } from '@tenure/rules';
import { standingOf } from '../accounts/account-shaper';
import { DesiredAccountsRow } from '../accounts/desired-accounts';
import type { ConnectorRow } from '../connectors/connector.resource';
import { GRANT, lockAccounts, REVOCATION, type Delivery } from '../deliveries/delivery';
import { queue, type Order } from '../deliveries/queue';

export const DISCREPANCY_STATUSES = ['open', 'fixing', 'ignored', 'resolved'] as const;

/** One way in which a target differs from what Tenure wants. It keeps its id from one run to the next. */
@Entity('discrepancies')
@Index('discrepancies_by_user', ['tenant_id', 'user_id'])
@Index('discrepancies_by_connector', ['tenant_id', 'connector_id'])
export class Discrepancy extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') connector_id!: string;
  @Column('text') type!: FindingType;
  @Optional('uuid') user_id!: string | null;
  @Optional('text') account_id!: string | null;
  @Optional('text') account_name!: string | null;
  /** Null where there is no account. */
  @Column('boolean', { nullable: true }) enabled!: boolean | null;
  @Column('boolean') should_be_enabled!: boolean;
  /** The target's names of what the account has beyond its due, and of what it lacks. */
  @Column('text', { array: true }) extra!: string[];
  @Column('text', { array: true }) missing!: string[];
  @Column('text') status!: (typeof DISCREPANCY_STATUSES)[number];
  /** Why it is ignored. */
  @Optional('text') reason!: string | null;
  @Optional('jsonb') decided_by!: Actor | null;
  @Column('uuid') run_id!: string;
  @Column('timestamptz') detected_at!: string;
}

export type Finding = Pick<
  Discrepancy,
  'id' | 'type' | 'user_id' | 'account_id' | 'account_name' | 'enabled' | 'should_be_enabled' | 'extra' | 'missing'
>;

export function takesAccess({ enabled, should_be_enabled, extra }: Finding): boolean {
  return (enabled === true && !should_be_enabled) || extra.length > 0;
}

/** The one whose delivery fixes it. An account that is nobody's goes by the discrepancy's own id. */
export function subjectOf({ id, user_id }: Finding): string {
  return user_id ?? id;
}

/** Those that the connector's mode lets it fix. */
export async function fixableBy(tx: Transaction, { mode }: ConnectorRow, found: Discrepancy[]): Promise<Discrepancy[]> {
  if (mode !== 'offboard') return mode === 'enforce' ? found : [];
  const people = await tx.findAll(
    DesiredAccountsRow,
    'user_id',
    found.flatMap(({ user_id }) => user_id ?? []),
  );
  const stopped = new Set(
    people.filter(({ desired }) => writesFor(mode, standingOf(desired))).map(({ user_id }) => user_id),
  );
  return found.filter((each) => stopped.has(subjectOf(each)) && takesAccess(each));
}

export async function findingsAbout(tx: Transaction, connectorId: string, userIds: string[]): Promise<Discrepancy[]> {
  return (await tx.findAll(Discrepancy, 'user_id', userIds)).filter((row) => row.connector_id === connectorId);
}

/** The target's ids of the person's accounts for which a fix has been asked. */
export async function accountsBeingFixed(tx: Transaction, { connector_id, user_id }: Delivery): Promise<string[]> {
  const own = await findingsAbout(tx, connector_id, [user_id]);
  return own.filter(({ status }) => status === 'fixing').flatMap(({ account_id }) => account_id ?? []);
}

/** A fix applies what is wanted by then, so one that comes late does no harm. */
export async function fixDiscrepancies(tx: Transaction, found: Discrepancy[], actor: Actor): Promise<void> {
  await lockAccounts(tx);
  const orders = found.map((each): [string, Order] => [
    subjectOf(each),
    {
      connector_id: each.connector_id,
      user_id: subjectOf(each),
      // A person's account is looked up afresh: the one that had their name then may be someone else's by now.
      account_id: each.user_id === null ? each.account_id : null,
      orphan: each.user_id === null,
      priority: takesAccess(each) ? REVOCATION : GRANT,
      thorough: true,
    },
  ]);
  await queue(tx, [...new Map(orders).values()]);
  await tx.upsert(
    Discrepancy,
    found.map((each) => ({ ...each, status: 'fixing' as const, decided_by: actor })),
  );
}

export async function resolveFindings(tx: Transaction, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  await tx.sql(`UPDATE discrepancies SET status = 'resolved' WHERE id = ANY ($1) AND status = 'open'`, [ids]);
}

export async function resolveFixed(tx: Transaction, connectorId: string, subjects: string[]): Promise<void> {
  if (subjects.length === 0) return;
  await tx.sql(
    `UPDATE discrepancies SET status = 'resolved' WHERE connector_id = $1 AND status = 'fixing' AND coalesce(user_id, id) = ANY ($2)`,
    [connectorId, subjects],
  );
}

/**
 * One that was ignored stays so while it is the same. Answers those that are new.
 * @param known the stored ones of all whom the reading covered. Those that it did not find again are resolved.
 */
export async function keepFindings(
  tx: Transaction,
  reading: Pick<Discrepancy, 'connector_id' | 'run_id' | 'detected_at'>,
  findings: Finding[],
  known: Discrepancy[],
): Promise<Discrepancy[]> {
  const earlier = new Map(known.map((row) => [row.id, row]));
  const isKnown = ({ id }: Finding): boolean => (earlier.get(id)?.status ?? 'resolved') !== 'resolved';
  const rows = findings.map((finding): Discrepancy => {
    const was = isKnown(finding) ? earlier.get(finding.id) : undefined;
    const ignored =
      was?.status === 'ignored' &&
      was.enabled === finding.enabled &&
      sameJson([was.extra, was.missing], [finding.extra, finding.missing]);
    return {
      ...finding,
      tenant_id: tx.tenantId,
      ...reading,
      detected_at: was?.detected_at ?? reading.detected_at,
      status: 'open',
      reason: null,
      decided_by: null,
      ...(ignored && { status: was.status, reason: was.reason, decided_by: was.decided_by }),
    };
  });
  const found = new Set(findings.map(({ id }) => id));
  const gone = [...earlier.values()].filter((row) => isKnown(row) && !found.has(row.id));
  await tx.upsert(Discrepancy, [...rows, ...gone.map((row) => ({ ...row, status: 'resolved' as const }))]);
  return rows.filter((row) => !isKnown(row));
}
