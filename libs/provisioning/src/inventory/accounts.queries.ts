import type { Account, Observation, TargetGroup } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { AccountKey, accountOf, AccountRow, keyHash, Sighting } from './account-rows';

const PAGE = 2000;

/** Whether the account was seen in the system that the connector leads to. */
export function isWithinReach(connector: ConnectorRow): (account: Account) => boolean {
  const place = placeOf(connector);
  return (account) => account.connectorId === connector.id && account.place === place && connector.deleted_at === null;
}

export async function accountsById(tx: Transaction, ids: string[]): Promise<Account[]> {
  return (await tx.findAll(AccountRow, 'id', unique(ids))).map(accountOf);
}

/** At every connector. */
export async function linkedAccounts(tx: Transaction, userIds: string[]): Promise<Account[]> {
  return (await tx.findAll(AccountRow, 'user_id', unique(userIds))).map(accountOf);
}

async function accountsUnder(tx: Transaction, keys: string[]): Promise<Account[]> {
  const found = await tx.findAll(AccountKey, 'key', unique(keys));
  return accountsById(
    tx,
    found.map(({ account_id }) => account_id),
  );
}

/** At every connector, those that may be these people's or have been ruled not to be. */
export function accountsNaming(tx: Transaction, userIds: string[]): Promise<Account[]> {
  return accountsUnder(tx, userIds);
}

/** Those that are not linked, and carry one of the keys. */
export async function accountsCarrying(tx: Transaction, connector: ConnectorRow, keys: string[]): Promise<Account[]> {
  const hashes = keys.map((key) => keyHash(connector.id, key));
  return (await accountsUnder(tx, hashes)).filter(isWithinReach(connector));
}

/** Every record that has one of the target's ids, also from the connector's earlier addresses. */
export async function accountsWithIds(tx: Transaction, connectorId: string, targetIds: string[]): Promise<Account[]> {
  if (targetIds.length === 0) return [];
  const rows = await tx.sql<AccountRow>(
    `SELECT record
     FROM unnest($2::text[]) AS wanted (target_id),
       LATERAL (SELECT record FROM accounts WHERE connector_id = $1 AND target_id = wanted.target_id OFFSET 0) AS found`,
    [connectorId, unique(targetIds)],
  );
  return rows.map(accountOf);
}

/**
 * By the target's id, the records of what was seen. One from an earlier address counts if it has the same name too,
 * since the address may be another way to the same system.
 * @param at when the reading began. An erased account that was gone by then has left its id to someone else.
 */
export async function recordsOf(
  tx: Transaction,
  connector: ConnectorRow,
  seen: Observation[],
  at: string,
): Promise<Map<string, Account>> {
  const isHere = isWithinReach(connector);
  const targetIds = seen.map(({ targetId }) => targetId);
  const stored = Map.groupBy(await accountsWithIds(tx, connector.id, targetIds), ({ targetId }) => targetId);
  const records = new Map<string, Account>();
  for (const { targetId, name } of seen) {
    const own =
      stored.get(targetId)?.filter(({ erased, gone, observedAt }) => !(erased && gone && observedAt < at)) ?? [];
    const record =
      own.find(isHere) ??
      own.find(({ details }) => name !== null && comparable(details.name ?? '') === comparable(name));
    if (record !== undefined) records.set(targetId, record);
  }
  return records;
}

/** The connector's accounts that still exist, a page at a time. @param where a further condition on their rows */
export async function* pagesOfAccounts<Row = Pick<AccountRow, 'record'>>(
  read: <Result>(work: (tx: Transaction) => Promise<Result>) => Promise<Result>,
  connector: ConnectorRow,
  { columns = 'record', where = 'true' } = {},
): AsyncGenerator<(Row & Pick<AccountRow, 'target_id'>)[]> {
  for (let after = ''; ;) {
    const rows = await read((tx) =>
      tx.sql<Row & Pick<AccountRow, 'target_id'>>(
        `SELECT target_id, ${columns}
         FROM accounts
         WHERE connector_id = $1 AND target_id > $2 AND place = $3 AND NOT gone AND (${where})
         ORDER BY target_id
         LIMIT ${PAGE}`,
        [connector.id, after, placeOf(connector)],
      ),
    );
    if (rows.length > 0) yield rows;
    if (rows.length < PAGE) return;
    after = rows.at(-1)?.target_id ?? '';
  }
}

/** By the account's id, when it was last read by the target's id. */
export async function sightingsOf(tx: Transaction, accounts: Account[]): Promise<Map<string, string>> {
  const rows = await tx.findAll(Sighting, 'id', unique(accounts.map(({ id }) => id)));
  return new Map(rows.map(({ id, read_at }) => [id, read_at]));
}

/** The target's ids of the accounts that are in the group as far as Tenure knows, or that it has put there. */
export async function holdersOf(tx: Transaction, connector: ConnectorRow, group: TargetGroup): Promise<string[]> {
  const rows = await tx.sql<Pick<AccountRow, 'target_id'>>(
    `SELECT target_id
     FROM accounts
     WHERE connector_id = $1 AND place = $2 AND NOT gone AND ($3 = ANY (group_ids) OR record::jsonb -> 'granted' ? $3)`,
    [connector.id, placeOf(connector), group.id],
  );
  return rows.map(({ target_id }) => target_id);
}
