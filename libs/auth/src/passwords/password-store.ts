import { Injectable } from '@nestjs/common';
import { emailKey, getIdentity, Passwords } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { Journal, recordNotes, type Author } from '@tenure/platform/event-store';
import type { Caller } from '@tenure/platform/http';
import { invalid, isoTime, present } from '@tenure/platform/runtime';
import { makersBehind, recordMakers, releaseMakers, type Maker } from '@tenure/provisioning/contract';
import { demandStepUp } from '../factors/step-up';
import { SignInLink } from '../links/link';
import { readPolicy } from '../policy/sign-in-policy';
import { assertMayTakeOver } from '../roles/within-reach';
import { forgiveAccount } from './attempts';
import { addressId, hashesOf, lockCredentials, PasswordRow } from './password';
import { hashPassword, isPassword } from './password-hash';
import { describeRules, historyDepth, meetsRules } from './password-rules';

/**
 * It ends their sessions and their links.
 * @param keptSession the one session of theirs that goes on
 * @param makers whoever else may know it
 */
export async function keepPassword(
  { tx, journal, actor }: Author,
  userId: string,
  hash: string,
  keptSession: string | null,
  makers: Maker[] = [],
): Promise<void> {
  await lockCredentials(tx, userId);
  const { email } = await getIdentity(tx, userId);
  const [user] = await tx.sql<Pick<PasswordRow, 'breaks'>>('SELECT breaks FROM users WHERE id = $1', [userId]);
  const { breaks } = present(user, 'the user');
  const earlier_hashes = hashesOf(await tx.find(PasswordRow, userId)).slice(
    0,
    Math.max(0, historyDepth(await readPolicy(tx)) - 1),
  );
  await tx.upsert(PasswordRow, [
    { id: userId, hash, earlier_hashes, address_id: email && addressId(email), set_at: isoTime(Date.now()), breaks },
  ]);
  await releaseMakers({ tx, actor }, userId);
  await recordMakers(tx, 'password', [userId], makers);
  await tx.deleteAll(SignInLink, 'user_id', [userId]);
  if (email !== null) await forgiveAccount(tx, 'sign-in', emailKey(email));
  await tx.sql('UPDATE sessions SET awaits_password = false WHERE id = $2 AND user_id = $1', [userId, keptSession]);
  await tx.sql(
    'UPDATE sessions SET revoked_at = now() WHERE user_id = $1 AND revoked_at IS NULL AND id IS DISTINCT FROM $2',
    [userId, keptSession],
  );
  await recordNotes(tx, journal, [{ action: 'password.set', actor, subjectId: userId }]);
}

@Injectable()
export class PasswordStore extends Passwords {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {
    super();
  }

  /** Whoever sets a password can sign in with it, so it takes what making a key for that user would. */
  async check(caller: Caller, userId: string | null, password: string): Promise<void> {
    if (userId !== null) {
      await this.database.read(caller.tenantId, (tx) => assertMayTakeOver(tx, caller, userId));
      await demandStepUp(this.database, this.journal, caller);
    }
    await this.checkRules(caller.tenantId, userId, password);
  }

  /** @param userId null to leave out the history */
  async checkRules(tenantId: string, userId: string | null, password: string, field = 'password'): Promise<void> {
    const { policy, stored } = await this.database.read(tenantId, async (tx) => ({
      policy: await readPolicy(tx),
      stored: userId === null ? undefined : await tx.find(PasswordRow, userId),
    }));
    if (!meetsRules(password, policy)) throw invalid(field, `must have ${describeRules(policy)}`);
    const depth = historyDepth(policy);
    for (const hash of hashesOf(stored).slice(0, depth)) {
      if (await isPassword(password, hash))
        throw invalid(field, `must differ from the last ${depth === 1 ? 'password' : `${depth} passwords`}`);
    }
  }

  /** One that a person chooses in their own session is theirs alone, whoever set the one that they signed in with. */
  async set(caller: Caller, userId: string, password: string): Promise<void> {
    const { tenantId, actor, sessionId } = caller;
    const hash = await hashPassword(password);
    await this.database.write(tenantId, async (tx) => {
      const behind = sessionId !== null && caller.userId === userId ? [] : await makersBehind(tx, caller);
      const makers = behind.filter(({ user_id }) => user_id !== userId);
      await keepPassword({ tx, journal: this.journal, actor }, userId, hash, sessionId, makers);
    });
  }
}
