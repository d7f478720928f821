import { Transaction } from '@tenure/platform/database';
import { Journal, recordNotes } from '@tenure/platform/event-store';
import { isoTime, MINUTE, newId, type Instant } from '@tenure/platform/runtime';
import { recordMakers, type Maker } from '@tenure/provisioning/contract';
import { factorsOf } from '../factors/factor';
import { lockCredentials, PasswordRow } from '../passwords/password';
import { hasExpired } from '../passwords/password-rules';
import { policyFor } from '../policy/ip-lists';
import { roleOf } from '../roles/roles';
import { nextStepOf } from './next-step';
import { issueTokens, SessionRow, type Device, type Tokens } from './session';
import { makeRoomFor, retimeSessions } from './session-limits';

/**
 * Every way in ends here, so none goes round the policy or a second factor.
 * @param since when the user was seen to be allowed in, so that a suspension since then ends this session too
 * @param makers those who were shown the link with which it begins
 */
export async function startSession(
  tx: Transaction,
  journal: Journal,
  user_id: string,
  method: string,
  device: Device,
  since: Instant,
  makers: Maker[] = [],
): Promise<Tokens> {
  await lockCredentials(tx, user_id);
  const policy = await policyFor(tx, device.ip);
  const password = method === 'password' ? await tx.find(PasswordRow, user_id) : undefined;
  const created_at = isoTime(since);
  const session = {
    id: newId(),
    user_id,
    method,
    ...device,
    created_at,
    last_used_at: created_at,
    expires_at: isoTime(since + policy.absolute_timeout_minutes * MINUTE),
    revoked_at: null,
    awaits_factor: (await factorsOf(tx, user_id)).length > 0,
    awaits_password: password !== undefined && hasExpired(Date.parse(password.set_at), policy, since),
    verified_at: null,
  };
  await tx.insert(SessionRow, [session]);
  await recordMakers(tx, 'sign_in', [session.id], makers);
  await retimeSessions(tx, policy, session.id);

  const actor = { type: 'user', id: user_id } as const;
  const note = { actor, subjectId: user_id, details: { method, session_id: session.id } };
  const actions = ['session.started', ...(session.awaits_factor ? ['mfa.challenged'] : [])];
  await recordNotes(
    tx,
    journal,
    actions.map((action) => ({ ...note, action })),
  );
  if (!session.awaits_factor) await makeRoomFor({ tx, journal, actor }, policy, session);

  const next_step = nextStepOf(session, await roleOf(tx, user_id), policy);
  return { ...(await issueTokens(tx, session)), ...(next_step !== null && { next_step }) };
}
