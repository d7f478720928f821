import { Controller } from '@nestjs/common';
import { NOTHING_CHANGED, notePeople, startOperation } from '@tenure/operations/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Transaction } from '@tenure/platform/database';
import { CommandRunner } from '@tenure/platform/event-store';
import { type Actor, newId } from '@tenure/platform/runtime';
import { BULK, type BulkInput, reviewPending, startBulk } from './bulk.routes';

async function start(tx: Transaction, actor: Actor, input: BulkInput, userIds: string[]): Promise<string> {
  const id = newId();
  await notePeople(
    tx,
    id,
    userIds.map((user_id) => ({ user_id })),
  );
  await startOperation(tx, { id, kind: BULK, actor, input, total: userIds.length, result: NOTHING_CHANGED });
  return id;
}

@Controller()
export class BulkHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(startBulk)
  start({ context, payload }: Command<{ input: BulkInput; userIds: string[] }>): Promise<string> {
    return this.commands.run(context, ({ tx, actor }) => start(tx, actor, payload.input, payload.userIds));
  }

  @Answers(reviewPending)
  reviewPending({ context }: Command<null>): Promise<null> {
    return this.commands.run(context, async ({ tx, actor }) => {
      const pending = await tx.sql<{ id: string }>(`SELECT id FROM users WHERE base_state = 'pending'`);
      const input = { operation_type: 'reevaluate', reason: null, attributes: null } as const;
      if (pending.length > 0)
        await start(
          tx,
          actor,
          input,
          pending.map(({ id }) => id),
        );
      return null;
    });
  }
}
