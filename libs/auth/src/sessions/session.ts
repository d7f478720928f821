import type { FastifyRequest } from 'fastify';
import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { decisions, noteUse } from '@tenure/lifecycle/contract';
import { Optional, TenantRow, Transaction } from '@tenure/platform/database';
import { Journal, projection, recordNotes, type Author } from '@tenure/platform/event-store';
import {
  DAY,
  DomainError,
  isoTime,
  MINUTE,
  newId,
  SECOND,
  unauthenticated,
  type Instant,
} from '@tenure/platform/runtime';
import { hashSecret, newSecret } from '../api-keys/api-key';
import { KeyName } from '../api-keys/key-names';
import { PasswordRow } from '../passwords/password-store';
import { OidcLink } from '../single-sign-on/oidc.resource';

export const ACCESS_PREFIX = 'tna_';
const ACCESS_LIFE = 15 * MINUTE;
const SESSION_LIFE = 30 * DAY;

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
  /** When its tokens were last renewed. */
  @Column('timestamptz') last_used_at!: string;
  @Column('timestamptz') expires_at!: string;
  @Optional('timestamptz') revoked_at!: string | null;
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

/** A session from before a suspension or a leaving does not come back with its user. */
export const LIVE_SESSIONS = `sessions JOIN users ON users.tenant_id = sessions.tenant_id AND users.id = sessions.user_id
  AND sessions.revoked_at IS NULL AND sessions.expires_at > now() AND users.signs_in_since <= sessions.created_at`;

export interface Tokens {
  access_token: string;
  refresh_token: string;
  token_type: 'Bearer';
  expires_in: number;
}

export type Device = Pick<SessionRow, 'ip' | 'user_agent'>;

export function deviceOf({ ip, headers }: FastifyRequest): Device {
  return { ip, user_agent: headers['user-agent']?.slice(0, 255) ?? null };
}

export function signInRefused(): DomainError {
  return unauthenticated(
    'The email address or the password is wrong, or this account cannot sign in.',
    'invalid_credentials',
  );
}

export async function issueTokens(
  tx: Transaction,
  { id: session_id, user_id, expires_at }: Pick<SessionRow, 'id' | 'user_id' | 'expires_at'>,
): Promise<Tokens> {
  const [access_token, refresh_token] = [newSecret(ACCESS_PREFIX), newSecret('tnf_')];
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

/** @param since when the user was seen to be allowed in, so that a suspension since then ends this session too */
export async function startSession(
  tx: Transaction,
  journal: Journal,
  user_id: string,
  method: string,
  device: Device,
  since: Instant,
): Promise<Tokens> {
  const created_at = isoTime(since);
  const session = {
    id: newId(),
    user_id,
    method,
    ...device,
    created_at,
    last_used_at: created_at,
    expires_at: isoTime(since + SESSION_LIFE),
    revoked_at: null,
  };
  await tx.insert(SessionRow, [session]);
  await recordNotes(tx, journal, [
    {
      action: 'session.started',
      actor: { type: 'user', id: user_id },
      subjectId: user_id,
      details: { method, session_id: session.id },
    },
  ]);
  return issueTokens(tx, session);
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

export const forgottenCredentials = projection({
  name: 'credentials',
  kind: decisions,
  types: ['identity.erased'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    const ids = events.map(({ streamId }) => streamId);
    await tx.deleteAll(SessionRow, 'user_id', ids);
    await tx.deleteAll(PasswordRow, 'id', ids);
    await tx.deleteAll(OidcLink, 'user_id', ids);
    await tx.deleteAll(KeyName, 'user_id', ids);
  },
});
