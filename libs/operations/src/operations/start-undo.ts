import type { Transaction } from '@tenure/platform/database';
import { conflict, derivedId, type Actor } from '@tenure/platform/runtime';
import { OperationRow, startOperation, type Operation } from './operation';
import type { OperationKind } from './operation-kind';
import { NOTHING_CHANGED } from './progress';

export const UNDO = 'undo';

export async function startUndo(
  tx: Transaction,
  undone: Operation,
  kind: OperationKind,
  actor: Actor,
): Promise<string> {
  const id = derivedId(UNDO, undone.id);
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
    kind: UNDO,
    actor,
    input: { operation_id: undone.id },
    total,
    result: NOTHING_CHANGED,
  });
  return id;
}
