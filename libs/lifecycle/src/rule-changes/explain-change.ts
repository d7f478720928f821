import type { OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import { RuleChange } from '@tenure/policies/contract';
import type { Condition } from '@tenure/rules';

/** What a policy and a role have that decides who holds what. */
interface Rule {
  name: string;
  status?: string;
  deleted_at?: string | null;
  conditions?: Condition[];
  criteria?: Condition[] | null;
  entitlement_ids?: string[];
  role_ids?: string[];
  parent_role_id?: string | null;
  priority?: number;
  evaluation_mode?: string;
  grace_period_days?: number;
}

type Names = Map<string, string>;

const MOST_NAMED = 20;

function conditionInWords({ attribute, operator, value, case_sensitive }: Condition): string {
  const values = [value ?? []].flat().map((each) => `"${String(each)}"`);
  const parts = [attribute, operator.replaceAll('_', ' '), values.join(', '), case_sensitive ? '(case-sensitive)' : ''];
  return parts.filter((part) => part !== '').join(' ');
}

function namesOf(ids: string[], names: Names): string {
  const all = ids.map((id) => names.get(id) ?? id).sort();
  const more = all.length > MOST_NAMED ? ` and ${all.length - MOST_NAMED} more` : '';
  return all.slice(0, MOST_NAMED).join(', ') + more;
}

function partsOf(rule: Rule, names: Names): Record<string, string> {
  return {
    status: rule.deleted_at ? 'deleted' : (rule.status ?? 'active'),
    conditions: (rule.conditions ?? rule.criteria ?? []).map(conditionInWords).join(' and '),
    entitlements: namesOf(rule.entitlement_ids ?? [], names),
    roles: namesOf(rule.role_ids ?? [], names),
    'parent role': namesOf([rule.parent_role_id ?? []].flat(), names),
    priority: String(rule.priority ?? ''),
    'evaluation mode': rule.evaluation_mode ?? '',
    'grace period': `${rule.grace_period_days ?? 0} days`,
  };
}

function idsIn(rule: Rule | null): string[] {
  return [rule?.entitlement_ids ?? [], rule?.role_ids ?? [], rule?.parent_role_id ?? []].flat();
}

/** A sentence for each part of a policy or a role that the operation's change touched. */
export async function explainChange(tx: Transaction, { id }: OperationRow): Promise<string[]> {
  const change = await tx.find<RuleChange>(RuleChange, id);
  if (change?.subject !== 'policy' && change?.subject !== 'role') return [];
  const { before, after } = change as unknown as { before: Rule | null; after: Rule };
  const named = await tx.sql<{ id: string; name: string }>(
    'SELECT id, name FROM entitlements WHERE id = ANY ($1) UNION ALL SELECT id, name FROM roles WHERE id = ANY ($1)',
    [unique([...idsIn(before), ...idsIn(after)])],
  );
  const names = new Map(named.map((row) => [row.id, row.name]));
  const [rule, is] = [`${change.subject} "${after.name}"`, partsOf(after, names)];
  if (before === null) {
    const hides =
      after.evaluation_mode === 'first_match' ? ' Whoever it matches gets nothing from later policies.' : '';
    return [`The ${rule} is new, with the conditions ${is.conditions || 'none'}.${hides}`];
  }
  return Object.entries(partsOf(before, names)).flatMap(([part, was]) =>
    was === is[part] ? [] : `The ${part} of the ${rule} went from ${was || 'none'} to ${is[part] || 'none'}.`,
  );
}
