import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import type { Author, Saved } from '@tenure/platform/event-store';
import { type Actor, newId, present } from '@tenure/platform/runtime';
import { type Policy, RuleBook } from '@tenure/rules';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RulesVersionRow } from '../tenant-rules/rules-version';
import type { BirthrightPolicy } from './policy.resource';

/** Each change to a policy, in order. Its id is that of the operation which carries it to the people. */
@Entity('policy_changes')
@Index('policy_changes_in_order', ['tenant_id', 'rules_version'], { unique: true })
export class PolicyChange extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') rules_version!: number;
  @Column('uuid') policy_id!: string;
  @Column('jsonb') actor!: Actor;
  @Optional('jsonb') before!: BirthrightPolicy | null;
  @Column('jsonb') after!: BirthrightPolicy;
  /** The change that this one takes back. */
  @Optional('uuid') reverts!: string | null;
}

export type ChangedPolicy = BirthrightPolicy & { operation_id: string };

export async function logChange(
  { tx, actor }: Author,
  before: BirthrightPolicy | null,
  { row: after }: Saved<BirthrightPolicy>,
  reverts: string | null = null,
): Promise<ChangedPolicy> {
  const { version } = present(
    (await tx.sql<RulesVersionRow>('SELECT version FROM rules_versions'))[0],
    "the rules' version",
  );
  const id = newId();
  await tx.insert(PolicyChange, [{ id, rules_version: version, policy_id: after.id, actor, before, after, reverts }]);
  return { ...after, operation_id: id };
}

/** The policies as they stood at that version: the present ones, with every later change taken back. */
export async function bookAsOf(tx: Transaction, book: RuleBook, version: number): Promise<RuleBook> {
  const later = await tx.sql<PolicyChange>(
    'SELECT DISTINCT ON (policy_id) policy_id, before FROM policy_changes WHERE rules_version > $1 ORDER BY policy_id, rules_version',
    [version],
  );
  if (later.length === 0) return book;
  const earlier = new Map<string, Policy | null>(later.map(({ policy_id, before }) => [policy_id, before]));
  return new RuleBook(
    book.policies.flatMap((policy) => (earlier.has(policy.id) ? (earlier.get(policy.id) ?? []) : policy)),
  );
}
