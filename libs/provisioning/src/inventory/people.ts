import { keysOfPerson, type People } from '@tenure/accounts';
import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import { mapInTurns } from '@tenure/platform/runtime';
import { hasGone, type Attributes, type State } from '@tenure/rules';
import { AccountShaper } from '../accounts/account-shaper';
import type { DesiredAccounts, FormerValues } from '../accounts/desired-accounts';
import { readFormerValues } from '../accounts/former-values';
import type { ConnectorRow } from '../connectors/connector.resource';
import { KeyIndex } from './key-index';
import type { TenantStore } from './tenant-store';

const PAGE = 2000;

type KeyedPerson = DesiredAccounts['user'] & {
  attributes: Attributes;
  former: FormerValues | null;
  base_state: State;
  erased: boolean;
};

/** The users' rows are never behind, so someone who was imported a moment ago is among them. */
const PAGE_OF_PEOPLE = `
  SELECT id, external_id, email, display_name, attributes, base_state, state = 'erased' AS erased,
         CASE WHEN kept.user_id IS NULL THEN '{}' ELSE former END AS former
  FROM (SELECT * FROM users WHERE id > $1 ORDER BY id LIMIT ${PAGE}) AS users
    LEFT JOIN LATERAL (SELECT user_id, former FROM desired_accounts WHERE user_id = users.id OFFSET 0) AS kept ON true
  ORDER BY id`;

class PeopleIndex implements People {
  readonly customKeys: string[];
  private readonly names = new Map<string, string | null>();
  private readonly erased = new Set<string>();
  private readonly leavers = new Set<string>();

  constructor(
    private readonly shaper: AccountShaper,
    private readonly keys: KeyIndex,
  ) {
    this.customKeys = Object.keys(shaper.connector.match_keys);
  }

  add({ attributes, former, base_state, erased, ...user }: KeyedPerson): void {
    if (hasGone(base_state)) this.leavers.add(user.id);
    if (erased) return void this.erased.add(user.id);
    this.names.set(user.id, this.shaper.nameOf(user, attributes));
    this.keys.add(user.id, keysOfPerson(this.shaper.keysOf(user, attributes, former ?? {})));
  }

  holders(key: string): readonly string[] {
    return this.keys.holders(key);
  }

  isErased(userId: string): boolean {
    return this.erased.has(userId);
  }

  hasLeft(userId: string): boolean {
    return this.leavers.has(userId);
  }

  namedFrom(userId: string): ReturnType<People['namedFrom']> {
    return { template: this.shaper.naming.template, name: this.names.get(userId) ?? null };
  }
}

/** Everyone, by their keys at this connector. It reads all of them, so it is only for accounts that are new or in doubt. */
export async function loadPeople(store: TenantStore, connector: ConnectorRow): Promise<People> {
  const index = new PeopleIndex(
    new AccountShaper(connector),
    new KeyIndex(await store.read((tx) => tx.count('users'))),
  );
  for (let after = BEFORE_ALL_IDS; ;) {
    const page = await store.read((tx) => tx.sql<KeyedPerson>(PAGE_OF_PEOPLE, [after]));
    const unread = page.filter(({ former }) => former === null).map(({ id }) => id);
    const read =
      unread.length === 0 ? null : await store.write(({ tx, journal }) => readFormerValues(tx, journal, unread));
    await mapInTurns(page, (person) => index.add({ ...person, former: person.former ?? read?.get(person.id) ?? null }));
    if (page.length < PAGE) return index;
    after = page.at(-1)?.id ?? after;
  }
}
