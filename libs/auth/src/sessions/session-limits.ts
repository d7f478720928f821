import type { FastifyRequest } from 'fastify';
import { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import type { SignInPolicy } from '../policy/sign-in-policy';
import { LIVE_SESSIONS, revokeSessions, SessionRow } from './session';

/** How long after the password the second factor may come. */
const FACTOR_PATIENCE_MINUTES = 15;

/**
 * The end is stored rather than worked out when read, so that a looser policy revives no session.
 * @param sessionId null for all of the tenant's
 */
export async function retimeSessions(tx: Transaction, policy: SignInPolicy, sessionId: string | null): Promise<void> {
  await tx.sql(
    `UPDATE sessions SET expires_at = least(
       created_at + make_interval(mins => $2),
       last_used_at + make_interval(mins => $3),
       CASE WHEN awaits_factor THEN created_at + make_interval(mins => $4) END)
     WHERE ($1::uuid IS NULL OR id = $1) AND expires_at > now() AND revoked_at IS NULL`,
    [sessionId, policy.absolute_timeout_minutes, policy.idle_timeout_minutes, FACTOR_PATIENCE_MINUTES],
  );
}

/** A page that refreshes itself with nobody at it says so, or its session would never be idle. */
export function isUnattended({ headers }: FastifyRequest): boolean {
  return headers['x-unattended'] === 'true';
}

export async function touchSession(tx: Transaction, policy: SignInPolicy, sessionId: string): Promise<void> {
  await tx.sql('UPDATE sessions SET last_used_at = now() WHERE id = $1', [sessionId]);
  await retimeSessions(tx, policy, sessionId);
}

/** Ends the oldest to make room for this one. One that awaits its factor does not count, so a password alone ends nothing. */
export async function makeRoomFor(
  author: Author,
  { max_sessions }: SignInPolicy,
  { id, user_id }: Pick<SessionRow, 'id' | 'user_id'>,
): Promise<void> {
  if (max_sessions === null) return;
  const surplus = await author.tx.sql<SessionRow>(
    `SELECT sessions.id FROM ${LIVE_SESSIONS} WHERE user_id = $1 AND sessions.id <> $2 AND NOT awaits_factor
     ORDER BY sessions.id DESC OFFSET $3`,
    [user_id, id, max_sessions - 1],
  );
  for (const session of surplus) await revokeSessions(author, user_id, session.id, 'session.displaced');
}
