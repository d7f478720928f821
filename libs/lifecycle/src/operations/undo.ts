import { Injectable } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { conflict, derivedId, present, type Actor } from '@tenure/platform/runtime';
import {
  OperationRow,
  startOperation,
  type Operation,
  type OperationKind,
  type Progress,
  type Step,
} from './operation';
import { peopleAfter } from './operation-people';
import { OperationRunner } from './operation-runner';
import { NOTHING_CHANGED, stepOver } from './person-by-person';

const KIND = 'undo';
const ALL_UNDONE = 'all undone';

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

  constructor(private readonly runner: OperationRunner) {
    runner.register(this);
  }

  async nextStep(tx: Transaction, undo: OperationRow): Promise<Step | null> {
    if (undo.cursor === ALL_UNDONE) return null;
    const operationId = String(undo.input.operation_id);
    const people = await peopleAfter(tx, operationId, undo.cursor);
    return (
      stepOver(people, ({ user_id }) => ({ type: 'undo', userId: user_id, operationId })) ??
      this.lastStep(tx, undo, operationId)
    );
  }

  private async lastStep(
    tx: Transaction,
    { tenant_id, actor }: OperationRow,
    operationId: string,
  ): Promise<Step | null> {
    const kind = this.runner.kindOf(present(await tx.find(OperationRow, operationId), 'the undone operation').kind);
    if (kind.undoRest === undefined) return null;
    let counts: Progress['counts'] | undefined;
    return {
      commands: [],
      cursor: ALL_UNDONE,
      async first(): Promise<void> {
        counts = await kind.undoRest?.({ tenantId: tenant_id, actor, requestId: null }, operationId);
      },
      progress: () => ({ processed: 0, errors: [], counts: counts ?? {} }),
    };
  }
}
