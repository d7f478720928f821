import { textsOf } from '@tenure/accounts';
import { identityStreams, isDecision, type RecordedDecision } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Journal } from '@tenure/platform/event-store';
import { unique } from '@tenure/platform/runtime';
import { isObject, patchBetween, valueAt, type Attributes } from '@tenure/rules';
import { lockAccounts } from '../deliveries/delivery';
import { DesiredAccountsRow, userOf, type DesiredAccounts, type FormerValues } from './desired-accounts';

/** An attribute may change daily, and few name an account. Ids and addresses are all kept. */
const MOST_OF_AN_ATTRIBUTE = 10;
const LONGEST = 320;
const KEYS = ['external_id', 'email', 'attributes.employee_number'];

function pathsIn(values: Attributes, prefix = ''): string[] {
  return Object.entries(values).flatMap(([name, value]) =>
    isObject(value) ? pathsIn(value, `${prefix}${name}.`) : prefix + name,
  );
}

function withChange(former: FormerValues, before: Attributes, after: Attributes): FormerValues {
  const next = new Map(Object.entries(former));
  // The manager's id is another person's, which their erasure could not reach here.
  for (const path of pathsIn(patchBetween(after, before)).filter((each) => each !== 'attributes.manager')) {
    const old = textsOf(valueAt(before, path.split('.'))).filter(({ length }) => length <= LONGEST);
    const all = unique([...old, ...(next.get(path) ?? [])]);
    if (old.length > 0) next.set(path, KEYS.includes(path) ? all : all.slice(0, MOST_OF_AN_ATTRIBUTE));
  }
  return Object.fromEntries(next);
}

/** An account may go by what its owner was called years ago. */
export function formerValuesAfter(
  earlier: FormerValues,
  userBefore: DesiredAccounts['user'] | undefined,
  decisions: RecordedDecision[],
): FormerValues {
  let [former, user] = [earlier, userBefore];
  for (const decision of decisions.filter(({ data }) => !data.accessOnly)) {
    const { personal } = decision;
    if (personal === null) return {};
    const { attributes, attributesBefore } = personal;
    if (user !== undefined)
      former = withChange(
        former,
        { ...user, attributes: attributesBefore ?? attributes },
        { ...userOf(decision), attributes },
      );
    user = userOf(decision);
  }
  return former;
}

/** For rows that have none yet. Answers each of these people's. */
export async function readFormerValues(
  tx: Transaction,
  journal: Journal,
  userIds: string[],
): Promise<Map<string, FormerValues>> {
  await lockAccounts(tx);
  const streams = await journal.load(tx, identityStreams, userIds);
  const rows = (await tx.findAll(DesiredAccountsRow, 'user_id', userIds)).map((row) => {
    const events = streams.get(row.user_id)?.events ?? [];
    const projected = events.filter(isDecision).filter(({ revision }) => revision <= row.revision);
    return { ...row, former: row.former ?? formerValuesAfter({}, undefined, projected) };
  });
  await tx.upsert(DesiredAccountsRow, rows);
  return new Map(rows.map(({ user_id, former }) => [user_id, former]));
}
