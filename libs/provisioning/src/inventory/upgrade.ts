import { Injectable } from '@nestjs/common';
import {
  afterCreate,
  erase,
  keyOf,
  UNKNOWN_ACCOUNT,
  type Account,
  type Binding,
  type TargetGroup,
} from '@tenure/accounts';
import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import { Database, TenantWork } from '@tenure/platform/database';
import { Journal, type Author } from '@tenure/platform/event-store';
import { Background, derivedId, HOUR, isoTime, newId, SECOND, unique } from '@tenure/platform/runtime';
import type { CatalogueEntry } from '@tenure/policies/contract';
import { AccountShaper, standingOf } from '../accounts/account-shaper';
import { abilitiesOf, connectors, ConnectorState, placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { WITH_PERSON, type DueDelivery } from '../deliveries/attempt';
import { Delivery, RECHECK } from '../deliveries/delivery';
import { newDelivery } from '../deliveries/queue';
import type { Offboarding } from '../offboarding/offboarding';
import { saveAccounts } from './account.events';
import { askForListing } from './keep-listing';
import { catalogueOf, takeGroups } from './target';
import { tenantStore } from './tenant-store';

const PAGE = 1000;
const CLOSINGS = { left: 'leaving', suspended: 'suspension', active: 'no_access', pending: 'no_access' } as const;

/** What a delivery knew of its account. Its name and groups are unknown until the target has been read. */
function accountFrom(delivery: DueDelivery, shaper: AccountShaper): Account {
  const { connector } = shaper;
  const { account_id, applied_state, desired, commanded_at } = delivery;
  const isClosed = applied_state === 'disabled' || applied_state === 'deleted';
  const account: Account = {
    ...UNKNOWN_ACCOUNT,
    id: newId(),
    connectorId: connector.id,
    // Without an id, it was enabled at an address that the connector had before.
    place: account_id === null ? derivedId('an earlier address') : placeOf(connector),
    targetId: account_id ?? '',
    observedAt: delivery.read_back_at ?? delivery.applied_at ?? commanded_at,
    enabled: !isClosed || account_id === null,
    match: 'linked',
    userId: delivery.user_id,
    matchedBy: 'delivery',
    settled: true,
    primarySince: commanded_at,
    provisioned: connector.application_id !== null,
    disabledByTenure: isClosed,
    closedFor: isClosed ? CLOSINGS[standingOf(desired)] : null,
  };
  if (desired?.erased) return erase(account);
  const isInStep =
    applied_state === 'enabled' && delivery.next_attempt_at === null && connector.application_id !== null;
  return isInStep ? afterCreate(account, shaper.wanted(delivery).values) : account;
}

async function moveAccounts(author: Author, connector: ConnectorRow, own: CatalogueEntry[]): Promise<number> {
  const { tx } = author;
  const shaper = new AccountShaper(connector);
  const idsByKey = Map.groupBy(own, keyOf);
  let count = 0;
  for (let after = BEFORE_ALL_IDS; ;) {
    const page = await tx.sql<DueDelivery>(
      `SELECT *
       FROM (SELECT * FROM deliveries WHERE user_id > $2 AND connector_id = $1 AND NOT orphan ORDER BY user_id LIMIT ${PAGE}) AS due ${WITH_PERSON}
       ORDER BY user_id`,
      [connector.id, after],
    );
    const known = page.filter(({ account_id, lost }) => account_id !== null || lost);
    count += (
      await saveAccounts(
        author,
        known.map((each) => ({ before: null, after: accountFrom(each, shaper) })),
      )
    ).length;
    await tx.upsert(
      Delivery,
      page.map((row) => {
        const granted = row.granted_keys.flatMap((key) => idsByKey.get(key) ?? []).map(({ id }) => id);
        return { ...row, granted_ids: unique([...row.granted_ids, ...granted]) };
      }),
    );
    if (page.length < PAGE) return count;
    after = page.at(-1)?.user_id ?? after;
  }
}

/** The groups that were noted under the keys by which they were granted. */
async function moveGroups(
  author: Author,
  connector: ConnectorRow,
  state: ConnectorState,
  own: CatalogueEntry[],
): Promise<void> {
  const { groups = [] } = state.notes as { groups?: TargetGroup[] };
  const bindingsOf = (key: string): Binding[] =>
    own
      .filter((entry) => keyOf(entry) === key)
      .map(({ id, external_id }) => ({ entitlementId: id, key, byName: external_id === null }));
  const bindings = [...Map.groupBy(groups, ({ id }) => id)].map(
    ([id, noted]) => [id, noted.flatMap(({ name }) => bindingsOf(name))] as const,
  );
  await takeGroups(author, connector, { groups, bindings: new Map(bindings) });
}

/** Each leaver who is not being worked on is read and searched for again. A check writes nothing. */
async function checkLeavers({ tx }: Author, connector_id: string): Promise<void> {
  const now = isoTime(Date.now());
  const leavers = await tx.sql<Offboarding>(
    `SELECT user_id, started_at FROM offboardings JOIN users ON users.id = user_id WHERE ended_at IS NULL AND state <> 'erased'`,
  );
  const check = { purpose: 'check', status: 'applied', earlier_rule: true } as const;
  await tx.insert(
    Delivery,
    leavers.map(({ user_id, started_at }) => ({
      ...newDelivery({ connector_id, user_id, priority: RECHECK }, now),
      ...check,
      commanded_at: started_at,
    })),
    `ON CONFLICT (tenant_id, user_id, connector_id) DO UPDATE SET
       search_from = excluded.search_from, next_attempt_at = coalesce(deliveries.next_attempt_at, excluded.next_attempt_at),
       purpose = CASE WHEN deliveries.next_attempt_at IS NULL THEN 'check' ELSE 'change' END,
       priority = CASE WHEN deliveries.next_attempt_at IS NULL THEN excluded.priority ELSE deliveries.priority END`,
  );
}

/**
 * For a connector from a release without an inventory: moves its deliveries' account ids there, and has its leavers
 * checked. It does nothing for any other. The caller holds the accounts' lock.
 */
export async function upgradeConnector(author: Author, connector: ConnectorRow): Promise<void> {
  const { tx } = author;
  const state = await tx.find(ConnectorState, connector.id);
  if (state?.place !== null) return;
  const abilities = connector.source_only ? null : abilitiesOf(connector);
  const own = [...(await catalogueOf(tx)).values()].filter(
    ({ application_id }) => application_id === connector.application_id,
  );
  const count = abilities === null ? 0 : await moveAccounts(author, connector, own);
  const health = state.last_success_at === null ? 'untested' : 'healthy';
  await tx.upsert(ConnectorState, [
    {
      ...state,
      place: placeOf(connector),
      health: state.last_error === null ? health : 'failing',
      account_count: count,
      lists_before_creating: count === 0,
    },
  ]);
  if (abilities === null) return;
  await moveGroups(author, connector, state, own);
  await checkLeavers(author, connector.id);
  if (abilities.lists) await askForListing(tx, connector.id);
}

@Injectable()
export class ConnectorUpgrades extends Background {
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {
    super('connector upgrades');
    this.tenants = new TenantWork(database, 'connector upgrades');
  }

  protected async round(): Promise<number> {
    const waiting = await this.database.worker.sql<ConnectorState>(
      'SELECT tenant_id, id FROM connector_states WHERE place IS NULL',
    );
    for (const { tenant_id, id } of waiting) {
      const store = tenantStore(this.database, this.journal, tenant_id);
      await this.tenants.run(
        tenant_id,
        () => store.write(async (author) => upgradeConnector(author, await connectors.get(author.tx, id))),
        id,
      );
    }
    return waiting.length === 0 ? HOUR : SECOND;
  }
}
