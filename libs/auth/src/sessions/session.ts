import type { FastifyRequest } from 'fastify';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { noteUse } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { recordNotes, type Author } from '@tenure/platform/event-store';
import { addressIn, type SignInStep } from '@tenure/platform/http';
import { DomainError, isoTime, MINUTE, SECOND, unauthenticated } from '@tenure/platform/runtime';
import { endedWithMaker, SESSION_SECRET } from '@tenure/provisioning/contract';
import { hashSecret, newSecret } from '../api-keys/api-key';
import { LONGEST_SESSION_MINUTES } from '../policy/sign-in-policy';

export const ACCESS_PREFIX = 'tna_';
const ACCESS_LIFE = 15 * MINUTE;

@Entity('sessions')
@Index('sessions_by_user', ['tenant_id', 'user_id'])
@Index('sessions_by_expiry', ['expires_at'])
export class SessionRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') method!: string;
  @Optional('text') ip!: string | null;
  @Optional('text') user_agent!: string | null;
  @Column('timestamptz') created_at!: string;
  /** To within a few seconds. */
  @Column('timestamptz') last_used_at!: string;
  /** The nearest of its time-outs. */
  @Column('timestamptz') expires_at!: string;
  @Optional('timestamptz') revoked_at!: string | null;
  @Column('boolean') awaits_factor!: boolean;
  /** It began with a password that had expired. */
  @Column('boolean') awaits_password!: boolean;
  /** When it last showed a second factor. Null too if its user has none. */
  @Optional('timestamptz') verified_at!: string | null;
}

/** Tokens are opaque and looked up at each request, which is what lets them end at once. */
@Entity('session_tokens')
@Index('session_tokens_by_hash', ['hash'], { unique: true })
@Index('session_tokens_by_expiry', ['expires_at'])
export class SessionToken extends TenantRow {
  @PrimaryColumn('text') hash!: string;
  @Column('uuid') session_id!: string;
  @Column('text') kind!: 'access' | 'refresh';
  /** A refresh token is kept after its use, so that a second one is found out. */
  @Column('boolean') used!: boolean;
  @Column('timestamptz') expires_at!: string;
}

/** A session from before a suspension or a leaving does not come back with its user. It also ends with the password or link that began it. */
export const LIVE_SESSIONS = `sessions JOIN users ON users.tenant_id = sessions.tenant_id AND users.id = sessions.user_id
  AND sessions.revoked_at IS NULL AND sessions.expires_at > now() AND users.signs_in_since <= sessions.created_at
  AND NOT ${endedWithMaker('sessions', SESSION_SECRET)}`;

export interface Tokens {
  access_token: string;
  refresh_token: string;
  token_type: 'Bearer';
  expires_in: number;
  /** The tokens are good for nothing else until this is done. */
  next_step?: SignInStep;
}

export type Device = Pick<SessionRow, 'ip' | 'user_agent'>;

export function deviceOf({ ip, headers }: FastifyRequest): Device {
  return { ip: addressIn(ip), user_agent: headers['user-agent']?.slice(0, 255) ?? null };
}

export function signInRefused(): DomainError {
  return unauthenticated(
    'The email address or the password is wrong, or this account cannot sign in.',
    'invalid_credentials',
  );
}

export async function issueTokens(
  tx: Transaction,
  { id: session_id, user_id, created_at }: Pick<SessionRow, 'id' | 'user_id' | 'created_at'>,
): Promise<Tokens> {
  const [access_token, refresh_token] = [newSecret(ACCESS_PREFIX), newSecret('tnf_')];
  const expires_at = isoTime(Date.parse(created_at) + LONGEST_SESSION_MINUTES * MINUTE);
  await tx.insert(SessionToken, [
    {
      hash: hashSecret(access_token),
      session_id,
      kind: 'access',
      used: false,
      expires_at: isoTime(Date.now() + ACCESS_LIFE),
    },
    { hash: hashSecret(refresh_token), session_id, kind: 'refresh', used: false, expires_at },
  ]);
  await noteUse(tx, user_id);
  return { access_token, refresh_token, token_type: 'Bearer', expires_in: ACCESS_LIFE / SECOND };
}

/** @param sessionId null for all of theirs */
export async function revokeSessions(
  { tx, journal, actor }: Author,
  userId: string,
  sessionId: string | null,
  action = 'session.revoked',
): Promise<number> {
  const revoked = await tx.sql<SessionRow>(
    `UPDATE sessions SET revoked_at = now() WHERE id IN (SELECT sessions.id FROM ${LIVE_SESSIONS} WHERE user_id = $1) AND coalesce(id = $2, true) RETURNING id`,
    [userId, sessionId],
  );
  await recordNotes(
    tx,
    journal,
    revoked.map(({ id }) => ({ action, actor, subjectId: userId, details: { session_id: id } })),
  );
  return revoked.length;
}
