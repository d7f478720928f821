import { LINK_KINDS, MATCHES, primaryOf, REASONS, type Account } from '@tenure/accounts';
import type { Listing, Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { present, unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { ConnectorRow, ConnectorState } from '../connectors/connector.resource';
import { isWithinReach, linkedAccounts, sightingsOf } from './accounts.queries';
import { targetOf } from './target';

const { id, text, time, flag, list, object, orNull, choice } = schema;

export const ACCOUNT = object({
  id,
  connector_id: id,
  connector_name: text,
  target_id: text,
  name: orNull(text),
  display_name: orNull(text),
  employee_number: orNull(text),
  addresses: list(text),
  enabled: flag,
  gone: flag,
  lost: flag,
  caveat: orNull(text),
  groups: orNull(list(text)),
  match: choice(MATCHES),
  user_id: orNull(id),
  user_name: orNull(text),
  primary: flag,
  matched_by: orNull(choice(LINK_KINDS)),
  reasons: list(choice(REASONS)),
  candidates: list(
    object({ user_id: id, user_name: orNull(text), user_state: orNull(text), reasons: list(choice(REASONS)) }),
  ),
  decided_by: orNull(schema.json),
  decided_at: orNull(time),
  reason: orNull(text),
  observed_at: time,
});

export interface AccountFilters {
  connector_id?: string;
  user_id?: string;
  match?: string;
  enabled?: boolean;
  gone?: boolean;
  lost?: boolean;
  q?: string;
}

export function accountListing({
  connector_id,
  user_id,
  match,
  enabled,
  gone = false,
  lost = false,
  q,
}: AccountFilters): Listing {
  return {
    select: 'record',
    from: 'accounts LEFT JOIN connector_states AS state ON state.id = connector_id',
    filters: {
      'connector_id = ?': connector_id,
      'user_id = ?': user_id,
      'match = ?': match,
      'enabled = ?': enabled,
      'gone = ?': gone,
      '(state.place IS DISTINCT FROM accounts.place) = ?': lost,
      'strpos(search, ?) > 0': q === undefined ? undefined : comparable(q),
    },
    order: 'search, accounts.id',
  };
}

export async function showAccounts(tx: Transaction, accounts: Account[]): Promise<object[]> {
  const owners = accounts.flatMap(({ userId }) => userId ?? []);
  const siblings = Map.groupBy(
    await linkedAccounts(tx, owners),
    (each) => `${String(each.userId)} ${each.connectorId} ${each.place}`,
  );
  const sightings = await sightingsOf(tx, accounts);
  const users = await tx.sql<{ id: string; name: string | null; state: string }>(
    'SELECT id, coalesce(display_name, email, external_id) AS name, state FROM users WHERE id = ANY ($1)',
    [unique([...owners, ...accounts.flatMap(({ candidates }) => candidates.map(({ userId }) => userId))])],
  );
  const people = new Map(users.map((user) => [user.id, user]));
  const shown = new Map<Account, object>();
  for (const [connectorId, own] of Map.groupBy(accounts, (account) => account.connectorId)) {
    const connector = present(await tx.find(ConnectorRow, connectorId), 'the connector');
    const [{ book }, state] = [await targetOf(tx, connector), await tx.find(ConnectorState, connectorId)];
    const isHere = isWithinReach(connector);
    for (const account of own) {
      const { details, userId, gone, decided } = account;
      // A listing that finds nothing new leaves no trace on the account.
      const listedAt = isHere(account) && !gone ? state?.listed_at : null;
      shown.set(account, {
        id: account.id,
        connector_id: connectorId,
        connector_name: connector.name,
        target_id: account.targetId,
        name: details.name,
        display_name: details.displayName,
        employee_number: details.employeeNumber ?? details.externalId,
        addresses: details.addresses,
        enabled: account.enabled,
        gone,
        lost: !isHere(account),
        caveat: account.caveat,
        groups: account.groupIds?.map((each) => book.nameOf(each)).sort() ?? null,
        match: account.match,
        user_id: userId,
        user_name: people.get(userId ?? '')?.name ?? null,
        primary: primaryOf(siblings.get(`${String(userId)} ${connectorId} ${account.place}`) ?? [])?.id === account.id,
        matched_by: account.matchedBy,
        reasons: account.reasons,
        candidates: account.candidates.map(({ userId: user_id, reasons }) => ({
          user_id,
          user_name: people.get(user_id)?.name ?? null,
          user_state: people.get(user_id)?.state ?? null,
          reasons,
        })),
        decided_by: decided?.by ?? null,
        decided_at: decided?.at ?? null,
        reason: details.note,
        observed_at: [account.observedAt, listedAt ?? '', sightings.get(account.id) ?? ''].sort().at(-1),
      });
    }
  }
  return accounts.map((account) => present(shown.get(account), 'the account'));
}
