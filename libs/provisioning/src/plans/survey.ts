import type { Account, Situation, Target } from '@tenure/accounts';
import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { AccountShaper, type Person } from '../accounts/account-shaper';
import type { ConnectorRow } from '../connectors/connector.resource';
import type { Delivery } from '../deliveries/delivery';
import { deliveriesAt } from '../deliveries/queue';
import { accountsNaming, isWithinReach, linkedAccounts } from '../inventory/accounts.queries';
import type { TenantStore } from '../inventory/tenant-store';

const PAGE = 1000;

/** One person at one target, as the inventory has it. */
export interface Surveyed {
  person: Person;
  delivery: Delivery | undefined;
  situation: Situation;
}

function byPerson(accounts: Account[], peopleOf: (account: Account) => string[]): Map<string, Account[]> {
  const pairs = accounts.flatMap((account) => peopleOf(account).map((userId) => ({ userId, account })));
  return new Map(
    [...Map.groupBy(pairs, ({ userId }) => userId)].map(([id, own]) => [id, own.map(({ account }) => account)]),
  );
}

export function readPeople(tx: Transaction, userIds: string[]): Promise<Person[]> {
  return tx.sql(
    `SELECT found.*
     FROM unnest($1::uuid[]) AS wanted (id),
       LATERAL (SELECT user_id, desired, (SELECT attributes FROM users WHERE id = user_id) FROM desired_accounts WHERE user_id = wanted.id OFFSET 0) AS found`,
    [userIds],
  );
}

/** The next page of everyone. */
export function peopleAfter(tx: Transaction, userId: string): Promise<Person[]> {
  return tx.sql(
    `SELECT user_id, desired, (SELECT attributes FROM users WHERE id = user_id)
     FROM desired_accounts
     WHERE user_id > $1
     ORDER BY user_id
     LIMIT ${PAGE}`,
    [userId],
  );
}

/** What the plan and the findings are worked out from, as a delivery would find it if the target has not changed. */
export async function survey(
  tx: Transaction,
  connector: ConnectorRow,
  target: Target,
  people: Person[],
): Promise<Surveyed[]> {
  const [shaper, isHere] = [new AccountShaper(connector), isWithinReach(connector)];
  const userIds = people.map(({ user_id }) => user_id);
  const own = byPerson((await linkedAccounts(tx, userIds)).filter(isHere), ({ userId }) => [userId ?? '']);
  const doubts = (await accountsNaming(tx, userIds)).filter(
    (account) => isHere(account) && account.match === 'suggested' && !account.gone && !account.outside,
  );
  const doubtful = byPerson(doubts, ({ candidates }) => candidates.map(({ userId }) => userId));
  const deliveries = new Map((await deliveriesAt(tx, connector.id, userIds)).map((row) => [row.user_id, row]));
  return people.map((person) => {
    const delivery = deliveries.get(person.user_id);
    const situation = {
      wanted: shaper.keeping(delivery?.kept_templates).wanted(person),
      accounts: own.get(person.user_id) ?? [],
      inDoubt: doubtful.has(person.user_id),
      grantedIds: delivery?.granted_ids ?? [],
      fixing: [],
      mayBeStale: target.abilities.lag > 0,
    };
    return { person, delivery, situation };
  });
}

/** Everyone, a page at a time. */
export async function* surveyEveryone(
  store: TenantStore,
  connector: ConnectorRow,
  target: Target,
): AsyncGenerator<Surveyed[]> {
  for (let after = BEFORE_ALL_IDS; ;) {
    const page = await store.read(async (tx) => survey(tx, connector, target, await peopleAfter(tx, after)));
    yield page;
    if (page.length < PAGE) return;
    after = page.at(-1)?.person.user_id ?? after;
  }
}
