import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { conflict, invalid } from '@tenure/platform/runtime';
import type { PolicyStatus } from '@tenure/rules';
import type { Edit } from '../catalogue/catalogue.routes';
import type { NewPolicy, PolicyChanges } from './policy.inputs';
import { birthrightPolicies, type BirthrightPolicy } from './policy.resource';
import { createPolicy, type SavedPolicy, setPolicyStatus, updatePolicy } from './policy.routes';

const DEFAULTS = {
  description: null,
  priority: 100,
  evaluation_mode: 'all_match',
  grace_period_days: 7,
  status: 'active',
} as const;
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
  create({ context, payload }: Command<NewPolicy>): Promise<SavedPolicy> {
    return this.commands.run(context, async (author) => {
      await checkEntitlements(author.tx, payload.entitlement_ids);
      return birthrightPolicies.create(author, { ...DEFAULTS, ...payload, created_by: context.actor.id });
    });
  }

  @Answers(updatePolicy)
  update({ context, payload: { id, changes } }: Command<Edit<PolicyChanges>>): Promise<SavedPolicy> {
    return this.commands.run(context, async (author) => {
      const { status } = await changeable(author.tx, id);
      if ((changes.status ?? status) !== status)
        throw invalid('status', 'changes through /enable, /disable and DELETE');
      await checkEntitlements(author.tx, changes.entitlement_ids);
      return birthrightPolicies.update(author, id, changes);
    });
  }

  @Answers(setPolicyStatus)
  setStatus({ context, payload: { id, status } }: Command<{ id: string; status: PolicyStatus }>): Promise<SavedPolicy> {
    return this.commands.run(context, async (author) => {
      const policy = await changeable(author.tx, id);
      if (policy.status === status) throw conflict('invalid_transition', `The policy is ${status} already.`);
      return birthrightPolicies.update(author, id, { status }, VERBS[status]);
    });
  }
}
