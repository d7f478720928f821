import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { type Author, CommandRunner, type Saved } from '@tenure/platform/event-store';
import { conflict, invalid } from '@tenure/platform/runtime';
import type { Policy, PolicyStatus } from '@tenure/rules';
import type { Edit } from '../managed/managed';
import { checkReferences } from '../managed/references';
import { checkNeedsNoValues } from '../roles/check-roles';
import { logChange } from '../rule-changes/rule-changes';
import { readRoles } from '../tenant-rules/read-rules';
import { type NewPolicy, POLICY_DEFAULTS, type PolicyChanges } from './policy.inputs';
import { birthrightPolicies, type BirthrightPolicy } from './policy.resource';
import { type ChangedPolicy, createPolicy, setPolicyStatus, updatePolicy } from './policy.routes';

const VERBS: Record<PolicyStatus, string> = { active: 'enabled', inactive: 'disabled', archived: 'archived' };

async function checkGrants(
  tx: Transaction,
  { entitlement_ids, role_ids }: Pick<Policy, 'entitlement_ids' | 'role_ids'>,
): Promise<void> {
  if (entitlement_ids.length + role_ids.length === 0)
    throw invalid('entitlement_ids', 'must list at least one entitlement, unless role_ids lists a role');
  await checkReferences(tx, 'entitlements', 'entitlement_ids', entitlement_ids);
  await checkReferences(tx, 'roles', 'role_ids', role_ids);
  const all = await readRoles(tx);
  for (const id of role_ids) checkNeedsNoValues(all, id, 'role_ids');
}

function logged(
  author: Author,
  before: BirthrightPolicy | null,
  { row }: Saved<BirthrightPolicy>,
): Promise<ChangedPolicy> {
  return logChange(author, { subject: 'policy', before, after: row });
}

async function changeable(tx: Transaction, id: string): Promise<BirthrightPolicy> {
  const policy = await birthrightPolicies.get(tx, id);
  if (policy.status === 'archived') throw conflict('policy_archived', 'An archived policy cannot change.');
  return policy;
}

@Controller()
export class PolicyHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(createPolicy)
  create({ context, payload }: Command<NewPolicy>): Promise<ChangedPolicy> {
    return this.commands.run(context, async (author) => {
      const fields = { ...POLICY_DEFAULTS, ...payload, created_by: context.actor.id };
      await checkGrants(author.tx, fields);
      return logged(author, null, await birthrightPolicies.create(author, fields));
    });
  }

  @Answers(updatePolicy)
  update({ context, payload: { id, changes } }: Command<Edit<PolicyChanges>>): Promise<ChangedPolicy> {
    return this.commands.run(context, async (author) => {
      const policy = await changeable(author.tx, id);
      const { status } = policy;
      if ((changes.status ?? status) !== status)
        throw invalid('status', 'changes through /enable, /disable and DELETE');
      await checkGrants(author.tx, { ...policy, ...changes });
      return logged(author, policy, await birthrightPolicies.update(author, id, changes));
    });
  }

  @Answers(setPolicyStatus)
  setStatus({ context, payload: { id, changes: status } }: Command<Edit<PolicyStatus>>): Promise<ChangedPolicy> {
    return this.commands.run(context, async (author) => {
      const policy = await changeable(author.tx, id);
      if (policy.status === status) throw conflict('invalid_transition', `The policy is ${status} already.`);
      return logged(author, policy, await birthrightPolicies.update(author, id, { status }, VERBS[status]));
    });
  }
}
