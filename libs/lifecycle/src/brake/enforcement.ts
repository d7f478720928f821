import { Controller } from '@nestjs/common';
import {
  NOTHING_CHANGED,
  notePeople,
  OperationRow,
  Operations,
  startOperation,
  type Released,
} from '@tenure/operations/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database, Transaction } from '@tenure/platform/database';
import { SYSTEM_ACTOR } from '@tenure/platform/runtime';
import type { IdentityCommand } from '../identities/identity.commands';
import { releaseOf, type Release } from '../operations/person-by-person';
import { ADMINS } from '../users/admins';
import { enforce, ENFORCEMENTS, type Enforcement } from './enforcement.routes';

type PersonalCommand = IdentityCommand & { userId: string };

/**
 * No admin is suspended, so that a rule cannot leave a tenant that nobody can run. Nor is anyone whose score or policy
 * has changed while the operation was held.
 */
async function suspensions(tx: Transaction, people: Released[], reason: string): Promise<PersonalCommand[]> {
  const users = await tx.sql<{ id: string }>(
    `SELECT id FROM users WHERE id = ANY ($1) AND base_state = 'active' AND id NOT IN (${ADMINS}) AND EXISTS (
       SELECT FROM risk_scores JOIN risk_policies AS policy ON policy.id = ANY (policy_ids)
       WHERE user_id = users.id AND action = 'suspend' AND deleted_at IS NULL)`,
    [people.map(({ user_id }) => user_id)],
  );
  return users.map(({ id }) => ({ type: 'transition', userId: id, target: 'suspended', reason }));
}

function withdrawals(people: Released[], reason: string): PersonalCommand[] {
  return people.flatMap(({ user_id: userId, entitlement_ids }) =>
    entitlement_ids.map((entitlementId) => ({ type: 'withdraw', userId, entitlementId, reason }) as const),
  );
}

async function release(tx: Transaction, { kind, input }: OperationRow, people: Released[]): Promise<Release> {
  const reason = String(input.reason);
  const commands = kind === 'risk_suspension' ? await suspensions(tx, people, reason) : withdrawals(people, reason);
  return releaseOf(commands, people.length);
}

@Controller()
export class EnforcementHandlers {
  constructor(
    operations: Operations,
    private readonly database: Database,
  ) {
    for (const name of ENFORCEMENTS)
      operations.register({
        name,
        cancellable: true,
        undoable: name === 'risk_suspension',
        nextStep: () => Promise.resolve(null),
        brake: { release },
      });
  }

  @Answers(enforce)
  enforce({ context, payload }: Command<Enforcement>): Promise<null> {
    const { operationId: id, kind, input, people, isLastPart } = payload;
    return this.database.write(context.tenantId, async (tx) => {
      await notePeople(
        tx,
        id,
        people.map((person) => ({ ...person, loses: true })),
      );
      const total = await tx.count('operation_people WHERE operation_id = $1', [id]);
      if (isLastPart && total > 0)
        await startOperation(tx, { id, kind, actor: SYSTEM_ACTOR, input, total, result: NOTHING_CHANGED });
      return null;
    });
  }
}
