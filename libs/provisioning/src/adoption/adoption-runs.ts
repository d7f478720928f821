import { Injectable } from '@nestjs/common';
import { progressOf, type OperationKind, type Step } from '@tenure/lifecycle/contract';
import {
  AWAITING_INPUT,
  Operations,
  peopleAfter,
  startOperation,
  type OperationRow,
  type Progress,
} from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import { conflict, newId, runsOf, type Actor, type CommandContext } from '@tenure/platform/runtime';
import { BATCH_PART, batchOf, deleteUnused } from '@tenure/policies/contract';

export const ADOPTION = 'adoption';

/** An undo counts too: it would take back what the new adoption found explained. */
const UNDER_WAY = `
  operations AS running
  JOIN operations AS adoption ON adoption.id = coalesce((running.input ->> 'operation_id')::uuid, running.id)
  WHERE running.status = 'running' AND running.kind IN ('${ADOPTION}', 'undo')
    AND adoption.kind = '${ADOPTION}' AND adoption.input ->> 'connector_id' = $1`;

export async function isAdopting(tx: Transaction, connectorId: string): Promise<boolean> {
  return (await tx.count(UNDER_WAY, [connectorId])) > 0;
}

export async function startAdoption(tx: Transaction, connector_id: string, actor: Actor): Promise<string> {
  await tx.lock(`adoption ${connector_id}`);
  if (await isAdopting(tx, connector_id))
    throw conflict(
      'adoption_running',
      'An adoption of this connector is running or being undone. Wait until it has ended.',
    );
  const id = newId();
  await startOperation(tx, {
    id,
    kind: ADOPTION,
    actor,
    input: { connector_id },
    total: 0,
    result: { entitlements: 0, memberships: 0, people: 0 },
    cursor: AWAITING_INPUT,
  });
  return id;
}

/** In the lifecycle service: gives each person the sources for the memberships that were noted for them. */
@Injectable()
export class AdoptionSteps implements OperationKind {
  readonly name = ADOPTION;
  readonly brake = 'asked by name';
  readonly cancellable = true;
  readonly undoable = true;

  constructor(
    operations: Operations,
    private readonly database: Database,
    private readonly bus: Bus,
  ) {
    operations.register(this);
  }

  hasFailed({ result }: OperationRow): boolean {
    return result.error !== undefined;
  }

  async nextStep(tx: Transaction, { id, input, cursor }: OperationRow): Promise<Step | null> {
    const people = await peopleAfter(tx, id, cursor);
    const last = people.at(-1);
    if (last === undefined) return null;
    const connectorId = String(input.connector_id);
    const commands = people.map(
      ({ user_id: userId, entitlement_ids: entitlementIds }) =>
        ({ type: 'adopt', userId, connectorId, entitlementIds }) as const,
    );
    return {
      commands,
      cursor: last.user_id,
      progress(answers): Progress {
        const adopted = answers.map((answer) => ('result' in answer ? (answer.result.adopted ?? 0) : 0));
        return {
          ...progressOf(people.length, commands, answers),
          counts: {
            people: adopted.filter((count) => count > 0).length,
            memberships: adopted.reduce((sum, count) => sum + count, 0),
          },
        };
      },
    };
  }

  async undoRest(context: CommandContext, id: string): Promise<Progress['counts']> {
    const made = await this.database.read(context.tenantId, (tx) => batchOf(tx, id));
    for (const part of runsOf(
      made.map((entitlement) => entitlement.id),
      BATCH_PART,
    ))
      await this.bus.request(deleteUnused, context, part);
    const after = await this.database.read(context.tenantId, (tx) => batchOf(tx, id));
    const kept = after.filter(({ deleted_at }) => deleted_at === null).length;
    return { entitlements_deleted: after.length - kept, entitlements_kept: kept };
  }
}
