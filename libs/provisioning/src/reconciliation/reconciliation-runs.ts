import { Injectable } from '@nestjs/common';
import type { Release, OperationKind, Step } from '@tenure/lifecycle/contract';
import {
  advances,
  AWAITING_INPUT,
  Operations,
  startOperation,
  type OperationRow,
  type Released,
} from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { newId, type Actor } from '@tenure/platform/runtime';
import { Discrepancy, fixDiscrepancies } from './discrepancies';

const READ = 'read';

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

function release(_: Transaction, { actor }: OperationRow, people: Released[]): Promise<Release> {
  const ids = people.flatMap(({ assignment_ids }) => assignment_ids);
  return Promise.resolve({
    commands: [],
    progress: advances(0, { fixed: people.length }),
    async alongside(writing): Promise<void> {
      const noted = await writing.findAll(Discrepancy, 'id', ids);
      await fixDiscrepancies(
        writing,
        noted.filter(({ status }) => status === 'open'),
        actor,
      );
    },
  });
}

/** In the lifecycle service, behind the brake: the automatic fixes that take access away. */
@Injectable()
export class ReconciliationSteps implements OperationKind {
  readonly name = RECONCILIATION;
  readonly brake = { release };
  readonly cancellable = true;

  constructor(operations: Operations) {
    operations.register(this);
  }

  hasFailed({ result }: OperationRow): boolean {
    return result.error !== undefined;
  }

  /** The provisioning service has done the reading, and has noted whose fixes take access away. */
  nextStep(_: Transaction, { cursor, total }: OperationRow): Promise<Step | null> {
    const step = {
      commands: [],
      cursor: READ,
      progress: advances(total),
    };
    return Promise.resolve(cursor === READ ? null : step);
  }
}
