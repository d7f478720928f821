import { Injectable } from '@nestjs/common';
import { Transaction } from '@tenure/platform/database';
import { CommandRunner, type Author } from '@tenure/platform/event-store';
import { SYSTEM_ACTOR, type Actor, type CommandContext } from '@tenure/platform/runtime';

const LOCK = 'governance';

/** For work inside a transaction that is not the desk's own. */
export async function lockGovernance(tx: Transaction): Promise<void> {
  await tx.lockTenant('shared');
  await tx.lock(LOCK);
}

export function asSystem(tenantId: string): CommandContext {
  return { tenantId, actor: SYSTEM_ACTOR, requestId: null };
}

/** A tenant's requests and reviews change one command at a time. Nothing is asked of another service from inside one. */
@Injectable()
export class Desk {
  constructor(private readonly commands: CommandRunner) {}

  run<Result>(context: CommandContext, work: (author: Author) => Promise<Result>): Promise<Result> {
    return this.commands.run(context, work, LOCK);
  }
}

/** Null for a key that belongs to nobody. */
export function userOf({ type, id }: Actor): string | null {
  return type === 'user' ? id : null;
}
