import {
  KEY_KINDS,
  match,
  needsKeys,
  observe,
  observeLate,
  UNKNOWN_ACCOUNT,
  type Account,
  type Observation,
  type People,
} from '@tenure/accounts';
import type { Found } from '@tenure/connectors/contract';
import type { Transaction } from '@tenure/platform/database';
import { newId, storable } from '@tenure/platform/runtime';
import { abilitiesOf, placeOf, type ConnectorRow } from '../connectors/connector.resource';
import type { AccountChange } from './account.events';
import { recordsOf, sightingsOf } from './accounts.queries';

/** Without the target's own record, and with no text that Postgres would refuse. */
export function observationOf({ record, ...seen }: Found): Observation {
  const json = JSON.stringify(seen);
  if (!/\\u(0000|d[89a-f])/.test(json)) return seen;
  return JSON.parse(json, (_, value: unknown) => (typeof value === 'string' ? storable(value) : value)) as Observation;
}

export function newAccount(connectorId: string, place: string, seen: Observation, at: string): Account {
  const blank = { ...UNKNOWN_ACCOUNT, id: newId(), connectorId, place, targetId: seen.targetId, observedAt: at };
  return observe(blank, seen, at);
}

/** A target that lags may deny an account for a while after it has changed. Answers from when on a denial is believed. */
export function deniableFrom({ writtenAt, observedAt }: Account, lag: number): number {
  return lag === 0 ? 0 : Math.max(Date.parse(writtenAt ?? observedAt), Date.parse(observedAt)) + lag;
}

/** Whether the inventory has something later than a reading that began at this time. */
export function isOutdated(account: Account, readAt: string | undefined, at: string): boolean {
  return account.observedAt > at || (readAt ?? '') > at;
}

/**
 * Erasure empties an account. If it turns out that it may be someone else's, it needs its keys again, and so a new
 * record, since the old one's key is destroyed. One that was linked has to have been handed on: it is enabled, and it
 * had been closed or carries the other person's number. Until then its removal goes ahead.
 */
function successorOf(erased: Account, seen: Observation, people: People, at: string): AccountChange[] | null {
  if (!needsKeys({ ...erased, enabled: seen.enabled }) || erased.gone) return null;
  const { connectorId, place, userId: owner, ruledOut, decided } = erased;
  const candidates = owner === null ? erased.candidates : [{ userId: owner, reasons: ['was_linked' as const] }];
  const decision = owner === null && { match: erased.match, decided };
  const after = match({ ...newAccount(connectorId, place, seen, at), candidates, ruledOut, ...decision }, people);
  const reasons = after.candidates.flatMap((each) => (people.isErased(each.userId) ? [] : each.reasons));
  const telling = erased.closedFor === null ? ['employee_number', 'external_id'] : KEY_KINDS;
  if (!reasons.some((reason) => owner === null || telling.some((kind) => kind === reason))) return null;
  return [
    { before: erased, after: observe(erased, null, at) },
    { before: null, after },
  ];
}

/**
 * What these observations change in the inventory, with each account matched. The caller holds the accounts' lock.
 * @param at when the reading began
 */
export async function changesFrom(
  tx: Transaction,
  connector: ConnectorRow,
  observations: Observation[],
  people: People,
  at: string,
): Promise<AccountChange[]> {
  const [place, lag] = [placeOf(connector), abilitiesOf(connector)?.lag ?? 0];
  const distinct = [...new Map(observations.map((seen) => [seen.targetId, seen])).values()];
  const records = await recordsOf(tx, connector, distinct, at);
  const sightings = await sightingsOf(tx, [...records.values()]);
  return distinct.flatMap((seen): AccountChange[] => {
    const before = records.get(seen.targetId);
    if (before === undefined)
      return [{ before: null, after: match(newAccount(connector.id, place, seen, at), people) }];
    const isBehindWrite = before.writtenAt !== null && Date.parse(before.writtenAt) + lag > Date.parse(at);
    const take = isOutdated(before, sightings.get(before.id), at) ? observeLate : observe;
    const observed = isBehindWrite ? before : take(before, seen, at);
    return successorOf(before, seen, people, at) ?? [{ before, after: match({ ...observed, place }, people) }];
  });
}
