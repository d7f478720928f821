import { NOTHING_CHANGED, finishOperation, startOperation } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { type RuleChange, ruleEvents } from '@tenure/policies/contract';
import type { State } from '@tenure/rules';
import { reportViolations } from '../separation-of-duties/violations';
import { EMPLOYED } from '../timeline/states';
import { countMembers } from './group-members';

export const CHANGE_KINDS = {
  policy: 'policy_change',
  role: 'role_change',
  sod: 'sod_change',
  group: 'group_change',
} as const;

/** People yet to start are walked too, for the accounts that are made ahead. */
export const WALKED: State[] = [...EMPLOYED, 'pending'];

/** What a re-evaluation is told of the held change that it cancels. */
export interface Cancelled {
  rules_version: number;
  at: string;
}

async function cancelHeld(tx: Transaction, { reverts, actor }: RuleChange): Promise<Cancelled | null> {
  const [held] = await tx.sql<Cancelled & { id: string }>(
    `SELECT id, rules_version, after ->> 'updated_at' AS at FROM rule_changes
     WHERE id = $1 AND id IN (SELECT id FROM operations WHERE status = 'held')`,
    [reverts],
  );
  if (held === undefined) return null;
  await finishOperation(tx, held.id, 'cancelled', actor);
  return { rules_version: held.rules_version, at: held.at };
}

/** Starts an operation for each change that has none, in the order of the changes. */
export async function startReevaluations(tx: Transaction): Promise<void> {
  await tx.lock('rule changes');
  const changes = await tx.sql<RuleChange>(
    `SELECT id, rules_version, subject, subject_id, actor, reverts FROM rule_changes
     WHERE id NOT IN (SELECT id FROM operations) ORDER BY rules_version`,
  );
  for (const change of changes) {
    const { id, rules_version, subject, subject_id, actor, reverts } = change;
    const input = { [`${subject}_id`]: subject_id, rules_version, reverts, cancels: await cancelHeld(tx, change) };
    const total =
      subject === 'group'
        ? await countMembers(tx, subject_id)
        : await tx.count('users WHERE base_state = ANY ($1)', [WALKED]);
    const found = subject === 'sod' && { violations: await reportViolations(tx, subject_id, id) };
    await startOperation(tx, {
      id,
      kind: CHANGE_KINDS[subject],
      actor,
      input,
      total,
      result: { ...NOTHING_CHANGED, ...found },
    });
  }
}

export const ruleChanges = projection({
  name: 'rule-changes',
  kind: ruleEvents,
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  apply: startReevaluations,
});
