import { Injectable } from '@nestjs/common';
import {
  AWAITING_INPUT,
  brakeStep,
  Operations,
  pastTheBrake,
  peopleAfter,
  releasedUpTo,
  startOperation,
  type OperationKind,
  type OperationRow,
  type Step,
} from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { newId, type Actor } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { Discrepancy, fixDiscrepancies } from './discrepancies';

export const RECONCILIATION = 'reconciliation';
export const RECONCILIATIONS = `operations WHERE kind = '${RECONCILIATION}' AND input ->> 'connector_id' = $1`;

/** Null if one is running. */
export async function startReconciliation(
  tx: Transaction,
  connector_id: string,
  actor: Actor,
  dry_run: boolean,
): Promise<string | null> {
  await tx.lock(`reconciliation ${connector_id}`);
  if ((await tx.count(`${RECONCILIATIONS} AND status = 'running'`, [connector_id])) > 0) return null;
  const id = newId();
  await startOperation(tx, {
    id,
    kind: RECONCILIATION,
    actor,
    input: { connector_id, dry_run },
    total: 0,
    result: {},
    cursor: AWAITING_INPUT,
  });
  return id;
}

/** In the lifecycle service, which owns the brake: the automatic fixes that take access away. */
@Injectable()
export class ReconciliationSteps implements OperationKind {
  readonly name = RECONCILIATION;
  readonly cancellable = true;

  constructor(operations: Operations) {
    operations.register(this);
  }

  hasFailed({ result }: OperationRow): boolean {
    return result.error !== undefined;
  }

  async nextStep(tx: Transaction, { id, cursor, total, actor }: OperationRow): Promise<Step | null> {
    const after = releasedUpTo(cursor);
    if (after === null) {
      return {
        ...brakeStep(id, await readSettings(tx)),
        progress: () => ({ processed: total, errors: [], counts: {} }),
      };
    }
    const people = await peopleAfter(tx, id, after);
    const last = people.at(-1);
    if (last === undefined) return null;
    return {
      commands: [],
      cursor: pastTheBrake(last.user_id),
      progress: () => ({ processed: 0, errors: [], counts: { fixed: people.length } }),
      async alongside(writing): Promise<void> {
        const noted = await writing.findAll(
          Discrepancy,
          'id',
          people.flatMap(({ assignment_ids }) => assignment_ids),
        );
        await fixDiscrepancies(
          writing,
          noted.filter(({ status }) => status === 'open'),
          actor,
        );
      },
    };
  }
}
