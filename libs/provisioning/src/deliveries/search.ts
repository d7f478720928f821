import {
  afterCreate,
  created,
  keysOfAccount,
  keysOfPerson,
  match,
  needsKeys,
  observe,
  type Account,
  type Observation,
  type People,
} from '@tenure/accounts';
import type { Found } from '@tenure/connectors/contract';
import { failureOf } from '@tenure/platform/outbound';
import { isoTime, unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { userIn } from '../accounts/account-shaper';
import { recordsOf } from '../inventory/accounts.queries';
import { withoutOthers } from '../inventory/keep-listing';
import { newAccount, observationOf } from '../inventory/observations';
import type { Workbench } from './workbench';

export interface Searched {
  at: string;
  /** No account that carries one of the person's keys can have been missed. */
  complete: boolean;
  /** The target refused it. */
  refusal: unknown;
  /** The accounts that turned out to be the person's, and were not known as such. */
  linked: Account[];
  doubtful: Account[];
  /** The accounts that the target gave and that are not theirs, each with its record. */
  others: { account: Account; found: Found }[];
}

export function hasName({ name }: Pick<Observation, 'name'>, wanted: string | null): boolean {
  return name !== null && wanted !== null && comparable(name) === comparable(wanted);
}

function isCandidate({ candidates }: Account, userId: string): boolean {
  return candidates.some((candidate) => candidate.userId === userId);
}

/** Whether the account has been matched with this person in mind. */
function hasConsidered(account: Account, userId: string): boolean {
  if (account.match === 'linked') return account.settled || account.userId === userId;
  return isCandidate(account, userId) || account.ruledOut.some((ruling) => ruling.userId === userId);
}

/** The name was free when a creation ended without an answer, so an account that has it now, and fits nobody better, is that one. */
function isTheOneTried(account: Account, userId: string, name: string | null): boolean {
  if (!hasName(account.details, name) || account.decided !== null || account.matchedBy === 'created') return false;
  const own = account.candidates.find((candidate) => candidate.userId === userId)?.reasons;
  if (own === undefined) return account.userId === userId;
  return (
    !own.includes('other_employee_number') && account.candidates.every(({ reasons }) => reasons.length <= own.length)
  );
}

/** Asks the target, and the inventory, for every account that carries one of the person's present or former keys. */
export async function search(bench: Workbench): Promise<Searched> {
  const { session, subject, attempt, wanted } = bench;
  const { delivery } = attempt;
  const { user_id: userId, tried_name } = delivery;
  const at = isoTime(Date.now());
  const former = delivery.former ?? (await session.formerValues(userId));
  const keys = session.shaper
    .keeping(delivery.kept_templates)
    .keysOf(userIn(delivery), delivery.attributes ?? {}, former);
  keys.names = unique([...keys.names, ...(tried_name === null ? [] : [tried_name])]);
  let refusal: unknown = null;
  const result = await session.system
    .search({ ...keys, everywhere: subject.hasLeft }, subject)
    .catch((error: unknown) => {
      if (!failureOf(error).isolated) throw error;
      refusal = error;
      return { accounts: [], complete: false };
    });

  const theirs = new Set(keysOfPerson(keys));
  const customKeys = Object.keys(keys.custom);
  const carriesKey = ({ details }: Account): boolean =>
    keysOfAccount(details, customKeys).some((key) => theirs.has(key));
  const isNews = (found: Found): boolean =>
    !bench.accounts.some(({ targetId, gone }) => targetId === found.targetId && !gone) &&
    carriesKey(newAccount('', '', found, at));
  const fresh = new Map(result.accounts.filter(isNews).map((found) => [found.targetId, found]));
  const all = [...fresh.values()].map(observationOf);
  const { seen, records } =
    all.length === 0
      ? { seen: all, records: new Map<string, Account>() }
      : await session.store.read(async (tx) => ({
          seen: await withoutOthers(tx, session.connector.id, all),
          records: await recordsOf(tx, session.connector, all, at),
        }));
  const related = (await session.related(userId, [...theirs])).filter(
    (each) => carriesKey(each) || isCandidate(each, userId),
  );

  const isAsKnown = (each: Observation): boolean => {
    const record = records.get(each.targetId);
    return record?.place === bench.state.place && !needsKeys(record) && observe(record, each, at) === record;
  };
  const known = [...new Map([...related, ...records.values()].map((account) => [account.id, account])).values()];
  const isSettled =
    seen.every(isAsKnown) && known.every((account) => hasConsidered(account, userId)) && tried_name === null;
  const revise = (account: Account, people: People): Account => {
    const matched = match(account, people);
    return isTheOneTried(matched, userId, tried_name)
      ? afterCreate(created(matched, userId, at), wanted.values)
      : matched;
  };
  const accounts =
    isSettled || seen.length + known.length === 0 ? known : await session.take(userId, { seen, at, known }, revise);

  const existing = accounts.filter(({ gone }) => !gone);
  return {
    at,
    complete: result.complete && customKeys.length === 0,
    refusal,
    linked: existing.filter((account) => account.userId === userId),
    doubtful: existing.filter((account) => isCandidate(account, userId)),
    others: existing.flatMap((account) => {
      const found = fresh.get(account.targetId);
      return found === undefined || account.userId === userId ? [] : { account, found };
    }),
  };
}
