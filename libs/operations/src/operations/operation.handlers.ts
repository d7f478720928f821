import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import { CommandRunner, type Author } from '@tenure/platform/event-store';
import { type CommandContext, conflict, invalid } from '@tenure/platform/runtime';
import { addToResult, finishOperation, getOperation, OPERATIONS_CHANNEL } from './operation';
import { Operations } from './operation-kind';
import { HAS_GONE_AHEAD } from './operation-people';
import { approveOperation, approveSome, cancelOperation, undoOperation } from './operation.routes';
import { startUndo } from './start-undo';

const WAITING = `operation_id = $1 AND rejected_at IS NULL AND (loses OR harm IS NOT NULL) AND NOT ${HAS_GONE_AHEAD}`;

async function approve({ tx, actor }: Author, id: string): Promise<null> {
  if ((await tx.count('rule_changes WHERE reverts = $1', [id])) > 0)
    throw conflict('invalid_state', 'This change has been taken back.');
  const { status } = await getOperation(tx, id);
  const approved = await tx.sql(
    `UPDATE operations SET status = 'running', decided_by = $2, decided_at = now()
     WHERE id = $1 AND status = 'held' RETURNING pg_notify('${OPERATIONS_CHANNEL}', '')`,
    [id, actor],
  );
  if (approved.length === 0)
    throw conflict('invalid_state', `Only a held operation can be approved, and this one is ${status}.`);
  return null;
}

async function checkWaiting(tx: Transaction, id: string, userIds: string[]): Promise<void> {
  await getOperation(tx, id);
  if (
    (await tx.count(`operation_people WHERE ${WAITING} AND user_id = ANY ($2)`, [id, userIds])) < new Set(userIds).size
  )
    throw invalid('user_ids', 'must all be people who wait in this operation');
}

async function rejectOthers(tx: Transaction, id: string, userIds: string[]): Promise<void> {
  const rejected = await tx.sql<{ loses: boolean }>(
    `UPDATE operation_people
     SET rejected_at = now()
     WHERE ${WAITING} AND user_id NOT IN (SELECT unnest($2::uuid[]))
     RETURNING loses`,
    [id, userIds],
  );
  await addToResult(tx, id, {
    users_approved: new Set(userIds).size,
    users_rejected: rejected.filter(({ loses }) => loses).length,
  });
}

@Controller()
export class OperationHandlers {
  constructor(
    private readonly commands: CommandRunner,
    private readonly database: Database,
    private readonly operations: Operations,
  ) {}

  @Answers(approveOperation)
  approve({ context, payload: id }: Command<string>): Promise<null> {
    return this.commands.run(context, (author) => approve(author, id));
  }

  @Answers(approveSome)
  approveSome({ context, payload: { id, userIds } }: Command<{ id: string; userIds: string[] }>): Promise<null> {
    return this.commands.run(context, async (author) => {
      await checkWaiting(author.tx, id, userIds);
      await approve(author, id);
      await rejectOthers(author.tx, id, userIds);
      return null;
    });
  }

  @Answers(cancelOperation)
  async cancel({ context, payload: id }: Command<string>): Promise<null> {
    const reverted = await this.revert(context, id, 'held');
    return this.commands.run(context, async ({ tx, actor }) => {
      if (reverted !== null) return null;
      const { kind, status } = await getOperation(tx, id);
      if (!this.operations.kindOf(kind).cancellable && (status === 'running' || status === 'held')) {
        throw conflict('not_cancellable', 'This operation cannot stop half way. Wait until it is held or has ended.');
      }
      const cancelled = await finishOperation(tx, id, 'cancelled', actor);
      if (cancelled === undefined) throw conflict('invalid_state', `This operation is ${status} already.`);
      await this.operations.kindOf(kind).cleanUp?.(tx, cancelled);
      return null;
    });
  }

  @Answers(undoOperation)
  async undo({ context, payload: id }: Command<string>): Promise<string> {
    const reverted = await this.revert(context, id, 'completed');
    return this.commands.run(context, async ({ tx, actor }) => {
      if (reverted !== null) return reverted;
      const operation = await getOperation(tx, id);
      const kind = this.operations.kindOf(operation.kind);
      if (operation.finished_at === null || kind.revert) {
        throw conflict('invalid_state', `An operation of this kind cannot be undone while it is ${operation.status}.`);
      }
      return startUndo(tx, operation, kind, actor);
    });
  }

  /** Outside the tenant's lock, since the service that owns the rule takes that too. */
  private async revert(context: CommandContext, id: string, whileIs: string): Promise<string | null> {
    const { kind, status } = await this.database.read(context.tenantId, (tx) => getOperation(tx, id));
    return (status === whileIs ? await this.operations.kindOf(kind).revert?.(context, id, whileIs) : null) ?? null;
  }
}
