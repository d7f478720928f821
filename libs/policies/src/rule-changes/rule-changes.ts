import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import type { Author, ResourceRow } from '@tenure/platform/event-store';
import { type Actor, newId } from '@tenure/platform/runtime';
import { Roles, RuleBook } from '@tenure/rules';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { RulesVersionRow } from '../tenant-rules/rules-version';

/** Each change that has to reach people, in order. Its id is that of the operation which carries it to them. */
@Entity('rule_changes')
@Index('rule_changes_in_order', ['tenant_id', 'rules_version'], { unique: true })
export class RuleChange<Row extends ResourceRow = ResourceRow> extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('integer') rules_version!: number;
  @Column('text') subject!: 'policy' | 'role' | 'group' | 'sod';
  @Column('uuid') subject_id!: string;
  @Column('jsonb') actor!: Actor;
  @Column('jsonb', { nullable: true }) before!: Row | null;
  @Column('jsonb') after!: Row;
  /** The change that this one takes back. */
  @Optional('uuid') reverts!: string | null;
}

type Change<Row extends ResourceRow> = Pick<RuleChange<Row>, 'subject' | 'before' | 'after'> &
  Partial<Pick<RuleChange, 'subject_id' | 'reverts'>>;

export async function logChange<Row extends ResourceRow>(
  { tx, actor }: Author,
  change: Change<Row>,
): Promise<Row & { operation_id: string }> {
  const [{ version } = { version: 0 }] = await tx.sql<RulesVersionRow>('SELECT version FROM rules_versions');
  const id = newId();
  await tx.insert<RuleChange>(RuleChange, [
    { id, rules_version: version, subject_id: change.after.id, actor, reverts: null, ...change },
  ]);
  return { ...change.after, operation_id: id };
}

/** The policies and roles as they stood at that version: the present ones, with every later change taken back. */
export async function bookAsOf(tx: Transaction, book: RuleBook, version: number): Promise<RuleBook> {
  const later = await tx.sql<RuleChange>(
    `SELECT DISTINCT ON (subject_id) subject_id, before FROM rule_changes
     WHERE rules_version > $1 AND subject IN ('policy', 'role') ORDER BY subject_id, rules_version`,
    [version],
  );
  if (later.length === 0) return book;
  const earlier = new Map<string, unknown>(later.map(({ subject_id, before }) => [subject_id, before]));
  const asThen = <Rule extends { id: string }>(rules: Rule[]): Rule[] =>
    rules.flatMap((rule) => (earlier.has(rule.id) ? ((earlier.get(rule.id) as Rule | null) ?? []) : rule));
  return new RuleBook({ ...book, policies: asThen(book.policies), roles: new Roles(asThen(book.roles.nodes)) });
}
