import { describeFailure } from '@tenure/connectors/contract';
import { failureOf, type Failure } from '@tenure/platform/outbound';
import { DAY, HOUR, isoTime, MINUTE, SECOND, unique } from '@tenure/platform/runtime';
import type { StoredConnector } from '../connectors/connector-opener';
import { abilitiesOf } from '../connectors/connector.resource';
import { digestOf, type Attempt } from './attempt';
import { RECHECK, type Delivery } from './delivery';

/** A request that timed out may yet arrive, after the one that replaced it. So that account gets a second look. */
const SECOND_LOOK = 2 * MINUTE;

/** A sync or a helpful colleague may undo an offboarding, so a leaver is read again this long after it. */
const RECHECKS = [HOUR, DAY, 7 * DAY];

export const WITHHELD = {
  mode: "The connector's mode allows no write for this person. The plan shows whether one is needed.",
  doubt: 'An account at the target may be theirs. None is created until an admin has decided.',
};

/** Parked work is still tried now and then: a leaver must not have to wait for an admin. */
export function retryIn({ isolated, retryAfter = 0 }: Failure, attempts: number, parked: boolean): number {
  const whileParked = isolated ? 15 * MINUTE : MINUTE;
  const backoff = parked ? whileParked : Math.min(250 * 2 ** attempts, 30 * SECOND) * (0.75 + Math.random() / 2);
  return Math.max(backoff, retryAfter);
}

export interface Circumstances {
  stored: StoredConnector;
  now: number;
  /** A request for this person has timed out. */
  timedOut: boolean;
  /** When their access there was last taken away, if they have left. */
  closedAt: string | null;
}

function nextCheck({ stored, now, closedAt }: Circumstances): Partial<Delivery> {
  const abilities = abilitiesOf(stored.row);
  if (closedAt === null || abilities === null) return { next_attempt_at: null };
  const waits = [...(abilities.lag > 0 ? [SECOND_LOOK] : []), ...RECHECKS];
  const at = isoTime(waits.map((wait) => Date.parse(closedAt) + wait).find((time) => time > now) ?? null);
  return { purpose: 'check', priority: RECHECK, next_attempt_at: at, search_from: at };
}

function afterFailure(current: Delivery, error: unknown, { stored, now }: Circumstances): Partial<Delivery> {
  const failure = failureOf(error);
  const attempts = current.attempts + (failure.status === 429 ? 0 : 1);
  const starved = failure.status === 429 && Date.parse(current.commanded_at) < now - HOUR;
  const parked = failure.permanent === true || attempts >= stored.row.max_attempts || starved;
  const again = { attempts, next_attempt_at: isoTime(now + retryIn(failure, attempts, parked)) };
  // A check that cannot be made takes nothing back of what was seen before.
  if (current.purpose === 'check') return again;
  const status = parked ? 'parked' : 'failing';
  return { ...again, status, read_back_at: null, error: describeFailure(error, stored.credentials) };
}

function afterSuccess(
  attempt: Attempt,
  doubt: string | null,
  awaits: boolean,
  circumstances: Circumstances,
): Partial<Delivery> {
  const { read_back_at, readable, goal } = attempt;
  const done = {
    read_back_at,
    status: read_back_at !== null && doubt === null ? 'verified' : 'applied',
    attempts: 0,
    error: doubt,
    thorough: false,
    ends_sessions: false,
    earlier_rule: false,
    awaits_listing: awaits,
  } as const;
  if (circumstances.timedOut && readable) return { ...done, next_attempt_at: isoTime(circumstances.now + SECOND_LOOK) };
  if (awaits) return { ...done, next_attempt_at: null };
  return {
    ...done,
    ...nextCheck(circumstances),
    digest: digestOf(goal),
    granted_ids: [],
    granted_keys: goal.hold.map(({ key }) => key),
  };
}

/** The delivery's row after an attempt at it. @param current the row as it is stored, which may have had news since */
export function afterAttempt(current: Delivery, attempt: Attempt, circumstances: Circumstances): Delivery {
  const { delivery, goal, outcome, applied_at, account_id, tried_name, searched_at, readable } = attempt;
  const isCurrent = current.version === delivery.version;
  if (outcome.type === 'overtaken') return current;
  if (outcome.type === 'skipped') return isCurrent ? { ...current, next_attempt_at: null } : current;
  const learnt: Delivery = {
    ...current,
    readable,
    account_id,
    digest: null,
    tried_name: outcome.type === 'done' ? null : tried_name,
    granted_keys:
      outcome.type === 'withheld'
        ? current.granted_keys
        : unique([...current.granted_keys, ...goal.hold.map(({ key }) => key)]),
    applied_state: applied_at === null ? current.applied_state : goal.state,
  };
  if (!isCurrent) {
    // Whatever has been done since, this attempt may have landed on top of it.
    const again = current.purpose === 'change' && { status: 'pending' as const, read_back_at: null };
    return { ...learnt, ...again, next_attempt_at: isoTime(circumstances.now) };
  }
  const tried = { ...learnt, searched_at, applied_at: applied_at ?? current.applied_at };
  const waiting = current.purpose === 'change' && { status: 'pending' as const, error: null };
  switch (outcome.type) {
    case 'withheld': {
      const granted_ids = outcome.why === 'doubt' ? [] : current.granted_ids;
      return {
        ...learnt,
        status: 'withheld',
        error: WITHHELD[outcome.why],
        next_attempt_at: null,
        attempts: 0,
        granted_ids,
      };
    }
    case 'awaits_listing':
      return { ...tried, ...waiting, awaits_listing: true, next_attempt_at: null };
    case 'settling':
      return { ...tried, ...waiting, next_attempt_at: isoTime(outcome.until) };
    case 'failed':
      return {
        ...tried,
        awaits_listing: outcome.awaitsListing === true,
        ...afterFailure(current, outcome.error, circumstances),
      };
    case 'done':
      return { ...tried, ...afterSuccess(attempt, outcome.doubt, outcome.awaitsListing === true, circumstances) };
  }
}
