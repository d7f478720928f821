import { Injectable } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { conflict, derivedId, type Actor } from '@tenure/platform/runtime';
import { OperationRow, Operations, startOperation, type Operation, type OperationKind, type Step } from './operation';
import { peopleAfter } from './operation-people';
import { NOTHING_CHANGED, stepOver } from './person-by-person';

const KIND = 'undo';

export async function startUndo(
  tx: Transaction,
  undone: Operation,
  kind: OperationKind,
  actor: Actor,
): Promise<string> {
  const id = derivedId(KIND, undone.id);
  if (!kind.undoable) {
    throw conflict(
      'not_undoable',
      `An operation of the kind ${undone.kind} cannot be undone. Make the opposite change instead.`,
    );
  }
  if (await tx.find(OperationRow, id)) throw conflict('already_undone', 'This operation has been undone already.');
  const total = await tx.count('operation_people WHERE operation_id = $1', [undone.id]);
  await startOperation(tx, {
    id,
    kind: KIND,
    actor,
    input: { operation_id: undone.id },
    total,
    result: NOTHING_CHANGED,
  });
  return id;
}

@Injectable()
export class Undo implements OperationKind {
  readonly name = KIND;
  readonly cancellable = false;

  constructor(operations: Operations) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { input, cursor }: OperationRow): Promise<Step | null> {
    const operationId = String(input.operation_id);
    return stepOver(await peopleAfter(tx, operationId, cursor), ({ user_id }) => ({
      type: 'undo',
      userId: user_id,
      operationId,
    }));
  }
}
