import { describeFailure } from '@tenure/connectors/contract';
import { raiseAlert } from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { Journal, recordNotes } from '@tenure/platform/event-store';
import { failureOf, type Failure } from '@tenure/platform/outbound';
import { HOUR, isoTime, MINUTE, SECOND, SYSTEM_ACTOR, unique } from '@tenure/platform/runtime';
import type { StoredConnector } from '../connectors/connector-opener';
import { ConnectorRow } from '../connectors/connector.resource';
import { reviewOffboardings } from '../offboarding/offboarding';
import { resolveFixed } from '../reconciliation/discrepancies';
import type { Attempt } from './deliver';
import { Delivery, lockAccounts } from './delivery';
import { digestOf } from './desired-account';

/** A request that timed out may yet arrive, after the one that replaced it. So that account gets a second look. */
const SECOND_LOOK = 2 * MINUTE;

/** Parked work is still tried now and then: a leaver must not have to wait for an admin. */
export function retryIn({ isolated, retryAfter = 0 }: Failure, attempts: number, parked: boolean): number {
  const backoff = parked
    ? isolated
      ? 15 * MINUTE
      : MINUTE
    : Math.min(250 * 2 ** attempts, 30 * SECOND) * (0.75 + Math.random() / 2);
  return Math.max(backoff, retryAfter);
}

function afterAttempt(
  current: Delivery,
  attempt: Attempt,
  { row, credentials }: StoredConnector,
  inDoubt: boolean,
): Delivery {
  const { delivery, account, applied_at, read_back_at, readable, doubt, error } = attempt;
  const isCurrent = current.version === delivery.version;
  const now = Date.now();
  if (attempt.skipped) return isCurrent ? { ...current, next_attempt_at: null } : current;
  const keys = account.hold.map(({ key }) => key);
  const learnt: Delivery = {
    ...current,
    readable,
    digest: null,
    // The address may have changed while this was under way.
    account_id: current.lost && !delivery.lost ? null : (account.accountId ?? current.account_id),
    lost: current.lost && (!delivery.lost || account.accountId === null),
    tried_name:
      account.accountId === null && error !== null && account.mayCreate
        ? (current.tried_name ?? account.names[0] ?? null)
        : null,
    granted_keys: unique([...current.granted_keys, ...keys]),
    applied_state: applied_at === null ? current.applied_state : account.state,
  };
  // Whatever has been done since, this attempt may have landed on top of it.
  if (!isCurrent) return { ...learnt, status: 'pending', next_attempt_at: isoTime(now), read_back_at: null };
  if (error === null) {
    return {
      ...learnt,
      applied_at,
      read_back_at,
      status: read_back_at !== null && doubt === null ? 'verified' : 'applied',
      attempts: 0,
      error: doubt,
      thorough: false,
      ends_sessions: false,
      ...(inDoubt && readable
        ? { next_attempt_at: isoTime(now + SECOND_LOOK) }
        : { next_attempt_at: null, digest: digestOf(account), granted_ids: [], granted_keys: keys }),
    };
  }
  const failure = failureOf(error);
  const attempts = current.attempts + (failure.status === 429 ? 0 : 1);
  const starved = failure.status === 429 && Date.parse(current.commanded_at) < now - HOUR;
  const parked = failure.permanent === true || attempts >= row.max_attempts || starved;
  return {
    ...learnt,
    attempts,
    applied_at,
    read_back_at: null,
    status: parked ? 'parked' : 'failing',
    error: describeFailure(error, credentials),
    next_attempt_at: isoTime(now + retryIn(failure, attempts, parked)),
  };
}

async function alertParked(tx: Transaction, { id, name }: ConnectorRow, count: number): Promise<void> {
  if (
    count === 0 ||
    (await tx.count(`deliveries WHERE connector_id = $1 AND status = 'parked' AND next_attempt_at IS NOT NULL`, [id])) >
      0
  )
    return;
  await raiseAlert(tx, {
    kind: 'delivery_parked',
    message: `The connector "${name}" keeps failing, and has parked work.`,
  });
}

/** @param doubted those for whom a request has timed out */
export async function recordAttempts(
  tx: Transaction,
  journal: Journal,
  stored: StoredConnector,
  attempts: Attempt[],
  doubted: Set<string>,
): Promise<void> {
  await lockAccounts(tx);
  const rows = await tx.findAll(
    Delivery,
    'user_id',
    attempts.map(({ delivery }) => delivery.user_id),
  );
  const current = new Map(
    rows.filter(({ connector_id }) => connector_id === stored.row.id).map((row) => [row.user_id, row]),
  );
  const next = attempts.flatMap((attempt) => {
    const row = current.get(attempt.delivery.user_id);
    return row === undefined ? [] : afterAttempt(row, attempt, stored, doubted.has(row.user_id));
  });
  await alertParked(tx, stored.row, next.filter(({ status }) => status === 'parked').length);
  await tx.upsert(Delivery, next);
  const isNews = ({ user_id, status, applied_at }: Delivery): boolean =>
    status === 'parked'
      ? current.get(user_id)?.status !== 'parked'
      : ['applied', 'verified'].includes(status) && applied_at !== current.get(user_id)?.applied_at;
  await recordNotes(
    tx,
    journal,
    next.filter(isNews).map(({ user_id, status, connector_id, applied_state }) => ({
      action: `provisioning.${status}`,
      actor: SYSTEM_ACTOR,
      subjectId: user_id,
      details: { connector_id, account: applied_state },
    })),
  );
  const fixed = next.filter(
    ({ user_id, status }) => (status === 'applied' || status === 'verified') && current.get(user_id)?.thorough,
  );
  await resolveFixed(
    tx,
    stored.row.id,
    fixed.map(({ user_id }) => user_id),
  );
  await reviewOffboardings(
    tx,
    attempts.flatMap(({ account }) => (account.hasLeft ? account.user.id : [])),
  );
}
