import type { Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import type { State } from '@tenure/rules';
import { birthrightPolicies, type PolicyChange } from '@tenure/policies/contract';
import { finishOperation, startOperation } from '../operations/operation';
import { NOTHING_CHANGED } from '../operations/person-by-person';
import { EMPLOYED } from '../timeline/states';

export const POLICY_CHANGE = 'policy_change';

/** People yet to start are walked too, for the accounts that are made ahead. */
export const WALKED: State[] = [...EMPLOYED, 'pending'];

/** Starts an operation for each change that has none, in the order of the changes. */
export async function startReevaluations(tx: Transaction): Promise<void> {
  await tx.lock('policy changes');
  const changes = await tx.sql<PolicyChange>(
    `SELECT id, rules_version, policy_id, actor, reverts FROM policy_changes
     WHERE id NOT IN (SELECT id FROM operations) ORDER BY rules_version`,
  );
  for (const { id, rules_version, policy_id, actor, reverts } of changes) {
    // Whoever cancels a held change asks for the rule as it was, and so for the end of what the change had granted.
    const cancels = reverts !== null && (await tx.count(`operations WHERE id = $1 AND status = 'held'`, [reverts])) > 0;
    if (cancels) await finishOperation(tx, reverts, 'cancelled', actor);
    const input = { policy_id, rules_version, reverts, approved: cancels };
    const total = await tx.count('users WHERE base_state = ANY ($1)', [WALKED]);
    await startOperation(tx, { id, kind: POLICY_CHANGE, actor, input, total, result: NOTHING_CHANGED });
  }
}

export const policyChanges = projection({
  name: 'policy-changes',
  kind: birthrightPolicies.kind,
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  apply: startReevaluations,
});
