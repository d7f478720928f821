import type { Account, Observation, People, Target } from '@tenure/accounts';
import type { AccountSystem } from '@tenure/connectors/contract';
import { Gatherer, present } from '@tenure/platform/runtime';
import type { AccountShaper, Person } from '../accounts/account-shaper';
import type { FormerValues } from '../accounts/desired-accounts';
import { readFormerValues } from '../accounts/former-values';
import type { ConnectorRow, ConnectorState } from '../connectors/connector.resource';
import {
  accountsById,
  accountsCarrying,
  accountsNaming,
  isWithinReach,
  linkedAccounts,
} from '../inventory/accounts.queries';
import { saveAccounts, type AccountChange } from '../inventory/account.events';
import { afterReading } from '../inventory/follow-up';
import { changesFrom } from '../inventory/observations';
import { loadPeople } from '../inventory/people';
import { catalogueOf, targetOf } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';
import { WITH_PERSON } from './attempt';
import { GroupDirectory } from './group-directory';

export interface Loaded {
  state: ConnectorState;
  target: Target;
  accounts: Account[];
}

interface Asking {
  userId: string;
  keys: string[];
}

/** What one connector's deliveries share: the way to its target, and to its inventory. */
export class TargetSession {
  readonly connector: ConnectorRow;
  readonly groups: GroupDirectory | undefined;
  private readonly loads = new Gatherer<string, Loaded | null>((_, userIds) => this.loadAll(userIds));
  private readonly relatedLoads = new Gatherer<Asking, Account[]>((_, asking) => this.loadRelated(asking));
  private readonly peopleLoads = new Gatherer<null, People>(() => loadPeople(this.store, this.connector));

  constructor(
    readonly store: TenantStore,
    readonly shaper: AccountShaper,
    readonly system: AccountSystem,
    /** Throws unless the target answers as it should. */
    readonly test: () => Promise<unknown>,
  ) {
    this.connector = shaper.connector;
    this.groups = system.groups && new GroupDirectory(store, this.connector, system.groups);
  }

  /** Read just before the work, so that an admin's decision of a moment ago counts. Null if the connector has changed. */
  async load(userId: string): Promise<Loaded | null> {
    const all = await this.loads.add('', userId);
    return all && { ...all, accounts: all.accounts.filter((account) => account.userId === userId) };
  }

  /** The accounts that are not linked and may carry one of these keys or name this person, among other people's. */
  related(userId: string, keys: string[]): Promise<Account[]> {
    return this.relatedLoads.add('', { userId, keys });
  }

  async formerValues(userId: string): Promise<FormerValues> {
    const read = await this.store.write(({ tx, journal }) => readFormerValues(tx, journal, [userId]));
    return read.get(userId) ?? {};
  }

  async person(userId: string): Promise<Person> {
    const [person] = await this.store.read((tx) =>
      tx.sql<Person>(`SELECT * FROM (SELECT $1::uuid AS user_id) AS due ${WITH_PERSON}`, [userId]),
    );
    return present(person, 'the person');
  }

  /**
   * Keeps what a person's delivery has seen, and matches it and some known accounts against everyone. Answers all of
   * those accounts as they then are.
   * @param revise has the last word on each
   */
  async take(
    userId: string,
    { seen, at, known = [] }: { seen: Observation[]; at: string; known?: Account[] },
    revise: (account: Account, people: People) => Account,
  ): Promise<Account[]> {
    const people = await this.peopleLoads.add('', null);
    return this.store.write(async (author) => {
      const observed = await changesFrom(author.tx, this.connector, seen, people, at);
      const ids = known.map(({ id }) => id).filter((id) => !observed.some(({ after }) => after.id === id));
      const others = (await accountsById(author.tx, ids)).map((before) => ({ before, after: before }));
      const changes = [...observed, ...others].map(({ before, after }): AccountChange => ({
        before,
        after: revise(after, people),
      }));
      await afterReading(author, this.connector, await saveAccounts(author, changes), userId);
      return changes.map(({ after }) => after);
    });
  }

  private loadAll(userIds: string[]): Promise<Loaded | null> {
    const { connector } = this;
    return this.store.read(async (tx) => {
      const [state] = await tx.sql<ConnectorState>(
        'SELECT * FROM connector_states WHERE id = $1 AND EXISTS (SELECT FROM connectors WHERE id = $1 AND updated_at = $2)',
        [connector.id, connector.updated_at],
      );
      if (state === undefined) return null;
      const target = await targetOf(tx, connector, { state, catalogue: await catalogueOf(tx) });
      return { state, target, accounts: (await linkedAccounts(tx, userIds)).filter(isWithinReach(connector)) };
    });
  }

  private loadRelated(asking: Asking[]): Promise<Account[]> {
    return this.store.read(async (tx) => {
      const naming = await accountsNaming(
        tx,
        asking.map(({ userId }) => userId),
      );
      const carrying = await accountsCarrying(
        tx,
        this.connector,
        asking.flatMap(({ keys }) => keys),
      );
      const all = [...naming.filter(isWithinReach(this.connector)), ...carrying];
      return [...new Map(all.map((account) => [account.id, account])).values()].filter(({ gone }) => !gone);
    });
  }
}
