import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { conflict, invalid } from '@tenure/platform/runtime';
import type { PolicyStatus } from '@tenure/rules';
import type { Edit } from '../catalogue/catalogue.routes';
import { type ChangedPolicy, logChange } from './policy-changes';
import { type NewPolicy, POLICY_DEFAULTS, type PolicyChanges } from './policy.inputs';
import { birthrightPolicies, type BirthrightPolicy } from './policy.resource';
import { createPolicy, revertPolicyChange, setPolicyStatus, updatePolicy } from './policy.routes';

import { revertChange } from './revert-change';

const VERBS: Record<PolicyStatus, string> = { active: 'enabled', inactive: 'disabled', archived: 'archived' };

async function checkEntitlements(tx: Transaction, ids: string[] = []): Promise<void> {
  const [unknown] = await tx.sql<{ id: string }>(
    'SELECT unnest($1::uuid[]) AS id EXCEPT SELECT id FROM entitlements WHERE deleted_at IS NULL',
    [ids],
  );
  if (unknown !== undefined) throw invalid('entitlement_ids', `${unknown.id} is not an entitlement of this tenant`);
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
      await checkEntitlements(author.tx, payload.entitlement_ids);
      const fields = { ...POLICY_DEFAULTS, ...payload, created_by: context.actor.id };
      return logChange(author, null, await birthrightPolicies.create(author, fields));
    });
  }

  @Answers(updatePolicy)
  update({ context, payload: { id, changes } }: Command<Edit<PolicyChanges>>): Promise<ChangedPolicy> {
    return this.commands.run(context, async (author) => {
      const policy = await changeable(author.tx, id);
      const { status } = policy;
      if ((changes.status ?? status) !== status)
        throw invalid('status', 'changes through /enable, /disable and DELETE');
      await checkEntitlements(author.tx, changes.entitlement_ids);
      return logChange(author, policy, await birthrightPolicies.update(author, id, changes));
    });
  }

  @Answers(setPolicyStatus)
  setStatus({ context, payload: { id, changes: status } }: Command<Edit<PolicyStatus>>): Promise<ChangedPolicy> {
    return this.commands.run(context, async (author) => {
      const policy = await changeable(author.tx, id);
      if (policy.status === status) throw conflict('invalid_transition', `The policy is ${status} already.`);
      return logChange(author, policy, await birthrightPolicies.update(author, id, { status }, VERBS[status]));
    });
  }

  @Answers(revertPolicyChange)
  revert({ context, payload: changeId }: Command<string>): Promise<string> {
    return this.commands.run(context, (author) => revertChange(author, changeId));
  }
}
