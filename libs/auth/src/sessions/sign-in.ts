import { Injectable } from '@nestjs/common';
import { emailKey } from '@tenure/lifecycle/contract';
import { Database, Transaction } from '@tenure/platform/database';
import { Journal, recordNotes, type Author } from '@tenure/platform/event-store';
import { SYSTEM_ACTOR, unauthenticated } from '@tenure/platform/runtime';
import { hashSecret } from '../api-keys/api-key';
import { countAttempt, forgiveAttempts } from '../passwords/attempts';
import { addressId, LIVE_PASSWORDS, lockCredentials } from '../passwords/password';
import { isPassword } from '../passwords/password-hash';
import { policyFor } from '../policy/ip-lists';
import { tenants } from '../tenants/tenant';
import {
  issueTokens,
  LIVE_SESSIONS,
  revokeSessions,
  SessionRow,
  SessionToken,
  signInRefused,
  type Device,
  type Tokens,
} from './session';
import { touchSession } from './session-limits';
import { startSession } from './start-session';

type Found = Pick<SessionToken, 'tenant_id' | 'session_id'>;

/** It may have been reset while it was being checked. If not, this notes the address that it was used with. */
async function stillHasPassword(
  tx: Transaction,
  { id, hash }: { id: string; hash: string | null },
  email: string,
): Promise<boolean> {
  await lockCredentials(tx, id);
  return (
    (
      await tx.sql('UPDATE passwords SET address_id = $3 WHERE id = $1 AND hash = $2 RETURNING id', [
        id,
        hash,
        addressId(email),
      ])
    ).length > 0
  );
}

@Injectable()
export class SignIn {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  async withPassword(tenantId: string, email: string, password: string, device: Device): Promise<Tokens> {
    const who = { purpose: 'sign-in', account: emailKey(email), address: String(device.ip) } as const;
    await this.database.read(tenantId, (tx) => policyFor(tx, device.ip));
    await countAttempt(this.database, tenantId, who);
    const since = Date.now();
    const [user] = await this.database.read(tenantId, (tx) =>
      tx.sql<{ id: string; hash: string | null; allowed: boolean }>(
        `SELECT id, hash, signs_in_since IS NOT NULL AS allowed FROM users LEFT JOIN ${LIVE_PASSWORDS} USING (tenant_id, id) WHERE email_key = $1`,
        [who.account],
      ),
    );
    const isRight = await isPassword(password, user?.hash ?? undefined);
    const tokens = await this.database.write(tenantId, async (tx) => {
      if (user?.allowed && isRight && (await stillHasPassword(tx, user, email))) {
        await forgiveAttempts(tx, who);
        return startSession(tx, this.journal, user.id, 'password', device, since);
      }
      const note = {
        action: 'sign-in.failed',
        actor: SYSTEM_ACTOR,
        subjectId: user?.id ?? null,
        details: { method: 'password' },
      };
      if (await tenants.find(tx, tenantId)) await recordNotes(tx, this.journal, [note]);
      return null;
    });
    if (tokens === null) throw signInRefused();
    return tokens;
  }

  /** A token that comes a second time has been copied, so the session ends for both who hold it. */
  async refresh(token: string, { ip }: Device, unattended: boolean): Promise<Tokens> {
    const tokens = await this.withSession(token, async (author, session) => {
      const { tx } = author;
      const policy = await policyFor(tx, ip);
      const fresh = await tx.sql('UPDATE session_tokens SET used = true WHERE hash = $1 AND NOT used RETURNING hash', [
        hashSecret(token),
      ]);
      if (fresh.length === 0)
        return revokeSessions(author, session.user_id, session.id, 'session.token-reused').then(() => null);
      if (!unattended) await touchSession(tx, policy, session.id);
      return issueTokens(tx, session);
    });
    if (tokens === null) throw unauthenticated('This refresh token is not valid. Sign in again.', 'invalid_token');
    return tokens;
  }

  async signOut(token: string): Promise<void> {
    await this.withSession(token, (author, { id, user_id }) => revokeSessions(author, user_id, id, 'session.ended'), [
      'access',
      'refresh',
    ]);
  }

  private async withSession<Result>(
    token: string,
    work: (author: Author, session: SessionRow) => Promise<Result>,
    kinds = ['refresh'],
  ): Promise<Result | null> {
    const [found] = await this.database.worker.sql<Found>(
      'SELECT tenant_id, session_id FROM session_tokens WHERE hash = $1 AND kind = ANY ($2)',
      [hashSecret(token), kinds],
    );
    if (found === undefined) return null;
    return this.database.write(found.tenant_id, async (tx) => {
      const [session] = await tx.sql<SessionRow>(`SELECT sessions.* FROM ${LIVE_SESSIONS} WHERE sessions.id = $1`, [
        found.session_id,
      ]);
      return session === undefined
        ? null
        : work({ tx, journal: this.journal, actor: { type: 'user', id: session.user_id } }, session);
    });
  }
}
