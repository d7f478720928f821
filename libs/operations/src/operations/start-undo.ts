import type { Transaction } from '@tenure/platform/database';
import { conflict, derivedId, type Actor } from '@tenure/platform/runtime';
import { OperationRow, startOperation, type Operation } from './operation';
import type { OperationKind } from './operation-kind';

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
  const result = { changed: 0, provisioned: 0, revoked: 0, skipped: 0, scheduled: 0 };
  await startOperation(tx, { id, kind: UNDO, actor, input: { operation_id: undone.id }, total, result });
  return id;
}
