import { Injectable } from '@nestjs/common';
import { OperationRow, Operations, peopleAfter, UNDO, type Progress } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { present } from '@tenure/platform/runtime';
import { stepOver, type OperationKind, type Step } from './person-by-person';

const ALL_UNDONE = 'all undone';

@Injectable()
export class Undo implements OperationKind {
  readonly name = UNDO;
  readonly brake = 'asked by name';
  readonly cancellable = false;

  constructor(private readonly operations: Operations) {
    operations.register(this);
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
    const kind = this.operations.kindOf(present(await tx.find(OperationRow, operationId), 'the undone operation').kind);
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
