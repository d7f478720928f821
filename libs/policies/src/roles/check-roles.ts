import type { Transaction } from '@tenure/platform/database';
import { conflict, invalid } from '@tenure/platform/runtime';
import type { ParameterValues, Roles } from '@tenure/rules';
import { readRoles } from '../tenant-rules/read-rules';

/** Nobody is there to give values for a role that a policy or its criteria grant. */
export function checkNeedsNoValues(all: Roles, id: string, field: string): void {
  const [problem] = all.problemsWith(id);
  if (problem !== undefined) {
    throw invalid(
      field,
      `the parameter ${problem.name} of the role ${String(all.get(id)?.name)} needs a default, since a policy or criteria grant that role`,
    );
  }
}

/** After a change to a role, in its transaction: the role and those that inherit from it must still make sense. */
export async function checkRole(tx: Transaction, id: string): Promise<void> {
  const all = await readRoles(tx);
  if (all.isOwnAncestor(id)) throw conflict('cycle', 'A role cannot inherit from itself.', 'parent_role_id');
  const affected = all
    .subtree(id)
    .filter((each) => all.get(each)?.deleted_at === null && all.parametersOf(each).length > 0);
  const listed = await tx.sql<{ id: string }>(
    `SELECT unnest(role_ids) AS id FROM birthright_policies WHERE status <> 'archived'`,
  );
  for (const each of affected) {
    if (all.get(each)?.criteria || listed.some((role) => role.id === each)) checkNeedsNoValues(all, each, 'parameters');
  }
  const given = await tx.sql<{ target_id: string; parameters: ParameterValues | null }>(
    'SELECT DISTINCT target_id, parameters FROM links WHERE target_id = ANY ($1) AND ended_at IS NULL',
    [affected],
  );
  const [problem] = given.flatMap(({ target_id, parameters }) => all.problemsWith(target_id, parameters ?? {}));
  if (problem !== undefined) {
    throw conflict(
      'in_use',
      `Present assignments of the role would not fit: ${problem.name} ${problem.message}.`,
      'parameters',
    );
  }
}
