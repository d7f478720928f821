import { setTimeout as pause } from 'node:timers/promises';
import { isRace, type Database } from '@tenure/platform/database';
import { answerOf, resultOf, type Answer, type CommandContext } from '@tenure/platform/runtime';
import type { Journal } from '../streams/journal';
import { findReceipts, keepReceipts } from './receipts';
import type { Author } from './resource';

const ATTEMPTS = 12;

/** On a conflict with another writer, loads and decides again. */
export async function retryRaces<Result>(attempt: () => Promise<Result>): Promise<Result> {
  for (let tries = 1; ; tries++) {
    try {
      return await attempt();
    } catch (error) {
      if (!isRace(error) || tries === ATTEMPTS) throw error;
      await pause(Math.random() * 10 * tries);
    }
  }
}

/** Runs a change to a tenant's configuration: alone within the tenant, and once however often it is sent. */
export class CommandRunner {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  /** @param lock for work that changes no rule: it then takes turns under this name only, and holds up no decision */
  async run<Result>(
    { tenantId, actor, requestId }: CommandContext,
    work: (author: Author) => Promise<Result>,
    lock: string | null = null,
  ): Promise<Result> {
    const answer = await this.database.write(tenantId, async (tx) => {
      await tx.lockTenant(lock === null ? 'exclusive' : 'shared');
      if (lock !== null) await tx.lock(lock);
      const earlier = (await findReceipts(tx, [requestId])).get(requestId);
      if (earlier !== undefined) return earlier as Answer<Result>;
      // A refusal is kept too: a late copy of the command must not succeed after the caller was told that it failed.
      const fresh = await answerOf(() => tx.attempt(() => work({ tx, actor, journal: this.journal })));
      await keepReceipts(tx, [{ requestId, answer: fresh }]);
      return fresh;
    });
    return resultOf(answer);
  }
}
