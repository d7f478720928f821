import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { type Author, CommandRunner, type ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import { birthrightPolicies, type BirthrightPolicy } from '../birthright/policy.resource';
import { checkRole } from '../roles/check-roles';
import { type RoleRow, roles } from '../roles/role.resource';
import { type Reversal, revertRuleChange } from './change-rule';
import { logChange, RuleChange } from './rule-changes';

/** Only what the change itself touched, so that later edits of other fields stay. */
function touched<Row extends ResourceRow>(before: Row, after: Row): Partial<Row> {
  const differs = ([field, value]: [string, unknown]): boolean =>
    field !== 'updated_at' && JSON.stringify(value) !== JSON.stringify(after[field as keyof Row]);
  return Object.fromEntries(Object.entries(before).filter(differs)) as Partial<Row>;
}

async function surviving(tx: Transaction, table: 'entitlements' | 'roles', ids: string[]): Promise<string[]> {
  const deleted = await tx.sql<{ id: string }>(
    `SELECT id FROM ${table} WHERE id = ANY ($1) AND deleted_at IS NOT NULL`,
    [ids],
  );
  return ids.filter((id) => !deleted.some((row) => row.id === id));
}

/** A new policy becomes inactive. */
async function restorePolicy(
  author: Author,
  { id: reverts, before, after }: RuleChange<BirthrightPolicy>,
): Promise<{ operation_id: string }> {
  const policy = await birthrightPolicies.get(author.tx, after.id);
  if (policy.status === 'archived' && after.status !== 'archived') {
    throw conflict('policy_archived', 'A later change archived this policy. Take that one back first.');
  }
  const restored = { ...policy, ...(before === null ? { status: 'inactive' as const } : touched(before, after)) };
  const { tenant_id, ...fields } = restored;
  const entitlement_ids = await surviving(author.tx, 'entitlements', restored.entitlement_ids);
  const role_ids = await surviving(author.tx, 'roles', restored.role_ids);
  const { row } = await birthrightPolicies.update(
    author,
    policy.id,
    { ...fields, entitlement_ids, role_ids },
    'restored',
  );
  return logChange(author, { subject: 'policy', before: policy, after: row, reverts });
}

/** A new meta-role loses its criteria. */
async function restoreRole(
  author: Author,
  { id: reverts, before, after }: RuleChange<RoleRow>,
): Promise<{ operation_id: string }> {
  const role = await roles.find(author.tx, after.id);
  if (role === undefined) throw conflict('not_undoable', 'This role has been deleted since.');
  const { tenant_id, ...fields } = { ...role, ...(before === null ? { criteria: null } : touched(before, after)) };
  const entitlement_ids = await surviving(author.tx, 'entitlements', fields.entitlement_ids);
  const [parent_role_id = null] = await surviving(author.tx, 'roles', [fields.parent_role_id ?? []].flat());
  const { row } = await roles.update(author, role.id, { ...fields, entitlement_ids, parent_role_id }, 'restored');
  await checkRole(author.tx, role.id);
  return logChange(author, { subject: 'role', before: role, after: row, reverts });
}

async function revert(author: Author, { changeId, whileIs }: Reversal): Promise<string> {
  const [done] = await author.tx.sql<RuleChange>('SELECT id FROM rule_changes WHERE reverts = $1', [changeId]);
  if (done !== undefined) return done.id;
  // An approval takes the same lock, so of an approval and a cancellation only one goes through.
  if ((await author.tx.count('operations WHERE id = $1 AND status = $2', [changeId, whileIs])) === 0) {
    throw conflict('invalid_state', `This operation is no longer ${whileIs}.`);
  }
  const change = await author.tx.find<RuleChange>(RuleChange, changeId);
  switch (change?.subject) {
    case 'policy':
      return (await restorePolicy(author, change as RuleChange<BirthrightPolicy>)).operation_id;
    case 'role':
      return (await restoreRole(author, change as RuleChange<RoleRow>)).operation_id;
    case 'group':
    case 'sod':
    case undefined:
      throw conflict(
        'not_undoable',
        'Only a change to a policy or a role can be undone. Make the opposite change instead.',
      );
  }
}

@Controller()
export class RevertHandlers {
  constructor(private readonly commands: CommandRunner) {}

  /** Answers with the id of the change that takes it back, which is the same however often it is asked for. */
  @Answers(revertRuleChange)
  revert({ context, payload }: Command<Reversal>): Promise<string> {
    return this.commands.run(context, (author) => revert(author, payload));
  }
}
