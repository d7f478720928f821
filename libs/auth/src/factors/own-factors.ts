import { Database } from '@tenure/platform/database';
import { Journal, recordNotes, type Author } from '@tenure/platform/event-store';
import type { Caller } from '@tenure/platform/http';
import { forbidden, newId, sealJson, unauthenticated, unsealJson, type Key } from '@tenure/platform/runtime';
import { lockCredentials } from '../passwords/password';
import { readPolicy } from '../policy/sign-in-policy';
import { LIVE_SESSIONS, SessionRow } from '../sessions/session';
import { makeRoomFor, touchSession } from '../sessions/session-limits';
import { ownId } from '../sessions/sessions.controller';
import { FactorRow, factorsOf, type FactorStates, type FactorType } from './factor';

/** The caller's session and factors, which nothing else changes until the transaction ends. */
export interface OwnFactors extends Author {
  session: SessionRow;
  factors: FactorRow[];
  key: Key;
}

export function withOwnFactors<Result>(
  database: Database,
  journal: Journal,
  caller: Caller,
  work: (own: OwnFactors) => Promise<Result>,
): Promise<Result> {
  const { tenantId, actor, sessionId } = caller;
  if (sessionId === null) throw forbidden('needs_session', 'Second factors are for sessions. Sign in first.');
  return database.write(tenantId, async (tx) => {
    await lockCredentials(tx, ownId(caller));
    // It may have ended while it waited for the lock, as when another session added the first factor.
    const [session] = await tx.sql<SessionRow>(`SELECT sessions.* FROM ${LIVE_SESSIONS} WHERE sessions.id = $1`, [
      sessionId,
    ]);
    if (session === undefined) throw unauthenticated('This session has ended.');
    const { dataKey: key } = await journal.keyring.tenantKeys(tx);
    return work({ tx, journal, actor, session, key, factors: await factorsOf(tx, session.user_id) });
  });
}

export function statesOf<Type extends FactorType>(
  { factors, key }: OwnFactors,
  type: Type,
): { id: string; state: FactorStates[Type] }[] {
  return factors
    .filter((factor) => factor.type === type)
    .map(({ id, sealed }) => ({ id, state: unsealJson(key, sealed, `factor ${id}`) as FactorStates[Type] }));
}

export async function insertFactor<Type extends FactorType>(
  { tx, key, session: { user_id } }: OwnFactors,
  type: Type,
  name: string,
  state: FactorStates[Type],
): Promise<string> {
  const id = newId();
  await tx.sql(
    `INSERT INTO factors (tenant_id, id, user_id, breaks, type, name, sealed, created_at)
     SELECT tenant_id, $1, id, breaks, $3, $4, $5, now() FROM users WHERE id = $2`,
    [id, user_id, type, name, sealJson(key, state, `factor ${id}`)],
  );
  return id;
}

/** Keeps the state that a proof has left, in which that proof no longer works. */
export async function spendProof({ tx, key }: OwnFactors, id: string, state: FactorStates[FactorType]): Promise<void> {
  await tx.sql('UPDATE factors SET sealed = $2, last_used_at = now() WHERE id = $1', [
    id,
    sealJson(key, state, `factor ${id}`),
  ]);
}

export function noteOwn(
  { tx, journal, actor, session }: OwnFactors,
  action: string,
  details: Record<string, unknown> = {},
): Promise<void> {
  return recordNotes(tx, journal, [
    { action, actor, subjectId: session.user_id, details: { ...details, session_id: session.id } },
  ]);
}

export async function markVerified(own: OwnFactors): Promise<void> {
  const { tx, session } = own;
  const policy = await readPolicy(tx);
  await tx.sql('UPDATE sessions SET verified_at = now(), awaits_factor = false WHERE id = $1', [session.id]);
  await touchSession(tx, policy, session.id);
  if (session.awaits_factor) await makeRoomFor(own, policy, session);
}
