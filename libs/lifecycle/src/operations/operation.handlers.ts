import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { type CommandContext, conflict } from '@tenure/platform/runtime';
import { finishOperation, getOperation, OPERATIONS_CHANNEL } from './operation';
import { OperationRunner } from './operation-runner';
import { approveOperation, cancelOperation, undoOperation } from './operation.routes';
import { startUndo } from './undo';

@Controller()
export class OperationHandlers {
  constructor(
    private readonly commands: CommandRunner,
    private readonly database: Database,
    private readonly runner: OperationRunner,
  ) {}

  @Answers(approveOperation)
  approve({ context, payload: id }: Command<string>): Promise<null> {
    return this.commands.run(context, async ({ tx, actor }) => {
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
    });
  }

  @Answers(cancelOperation)
  async cancel({ context, payload: id }: Command<string>): Promise<null> {
    const reverted = await this.revert(context, id, 'held');
    return this.commands.run(context, async ({ tx, actor }) => {
      if (reverted !== null) return null;
      const { kind, status } = await getOperation(tx, id);
      if (!this.runner.kindOf(kind).cancellable && (status === 'running' || status === 'held')) {
        throw conflict('not_cancellable', 'This operation cannot stop half way. Wait until it is held or has ended.');
      }
      const cancelled = await finishOperation(tx, id, 'cancelled', actor);
      if (cancelled === undefined) throw conflict('invalid_state', `This operation is ${status} already.`);
      await this.runner.kindOf(kind).cleanUp?.(tx, cancelled);
      return null;
    });
  }

  @Answers(undoOperation)
  async undo({ context, payload: id }: Command<string>): Promise<string> {
    const reverted = await this.revert(context, id, 'completed');
    return this.commands.run(context, async ({ tx, actor }) => {
      if (reverted !== null) return reverted;
      const operation = await getOperation(tx, id);
      const kind = this.runner.kindOf(operation.kind);
      if (operation.finished_at === null || kind.revert) {
        throw conflict('invalid_state', `An operation of this kind cannot be undone while it is ${operation.status}.`);
      }
      return startUndo(tx, operation, kind, actor);
    });
  }

  /** Outside the tenant's lock, since the service that owns the rule takes that too. */
  private async revert(context: CommandContext, id: string, whileIs: string): Promise<string | null> {
    const { kind, status } = await this.database.read(context.tenantId, (tx) => getOperation(tx, id));
    return (status === whileIs ? await this.runner.kindOf(kind).revert?.(context, id, whileIs) : null) ?? null;
  }
}
