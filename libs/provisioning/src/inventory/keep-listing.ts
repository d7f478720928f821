import { observe, type Account, type Observation, type People } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { isoTime, MINUTE, runsOf, SECOND } from '@tenure/platform/runtime';
import { abilitiesOf, ConnectorState, noteHealth, placeOf, type ConnectorRow } from '../connectors/connector.resource';
import { DELIVERIES_CHANNEL, type Delivery } from '../deliveries/delivery';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { saveAccounts, type AccountChange } from './account.events';
import { accountsWithIds, isWithinReach, sightingsOf } from './accounts.queries';
import { afterReading, leaversIn } from './follow-up';
import { BATCH, type Listing } from './list-target';
import { changesFrom, deniableFrom, isOutdated } from './observations';
import { loadPeople } from './people';
import { askForRematch, rematch } from './rematch';
import { takeGroups } from './target';
import type { TenantStore } from './tenant-store';

/** An entry beyond this connector's part of a directory is no doubt if another connector looks after it. */
export async function withoutOthers(tx: Transaction, connectorId: string, seen: Observation[]): Promise<Observation[]> {
  const outside = seen.filter((each) => each.outside).map(({ targetId }) => targetId);
  if (outside.length === 0) return seen;
  const others = await tx.sql<{ target_id: string }>(
    `SELECT target_id
     FROM accounts JOIN connector_states AS state ON state.id = connector_id AND state.place = accounts.place
     WHERE target_id = ANY ($2) AND NOT gone
     GROUP BY target_id
     HAVING bool_and(connector_id <> $1)`,
    [connectorId, outside],
  );
  return seen.filter(({ targetId }) => !others.some(({ target_id }) => target_id === targetId));
}

async function vanishings(
  tx: Transaction,
  connector: ConnectorRow,
  targetIds: string[],
  at: string,
): Promise<AccountChange[]> {
  const accounts = (await accountsWithIds(tx, connector.id, targetIds)).filter(isWithinReach(connector));
  const sightings = await sightingsOf(tx, accounts);
  const lag = abilitiesOf(connector)?.lag ?? 0;
  const isGone = (account: Account): boolean =>
    !isOutdated(account, sightings.get(account.id), at) && Date.parse(at) >= deniableFrom(account, lag);
  return accounts.filter(isGone).map((before) => ({ before, after: observe(before, null, at) }));
}

/** Whether the connector's settings are still those with which it was read. */
async function isUnchanged(tx: Transaction, { id, config, mapping, match_keys }: ConnectorRow): Promise<boolean> {
  const same = 'connectors WHERE id = $1 AND deleted_at IS NULL AND config = $2 AND mapping = $3 AND match_keys = $4';
  return (await tx.count(same, [id, config, mapping, match_keys])) > 0;
}

async function conclude({ tx }: Author, connector: ConnectorRow, { began }: Listing): Promise<void> {
  const count = await tx.count('accounts WHERE connector_id = $1 AND place = $2 AND NOT gone', [
    connector.id,
    placeOf(connector),
  ]);
  await tx.sql(
    `UPDATE connector_states
     SET listed_at = greatest(listed_at, $2), account_count = $3, listing_failed_at = NULL, listing_error = NULL,
         listing_due_at = CASE WHEN listing_due_at > $2 THEN least(listing_due_at, now()) END
     WHERE id = $1`,
    [connector.id, began, count],
  );
  await noteHealth(tx, connector, null);
  await tx.sql(
    `UPDATE deliveries SET awaits_listing = false, next_attempt_at = now() WHERE connector_id = $1 AND awaits_listing`,
    [connector.id],
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

/** Brings the inventory up to date with a listing, and lets the work go on that waited for one. */
export async function keepListing(store: TenantStore, connector: ConnectorRow, listing: Listing): Promise<void> {
  const { began, groups, allGroups } = listing;
  const keep = (changesOf: (tx: Transaction) => Promise<AccountChange[]>): Promise<void> =>
    store.write(async (author) => {
      if (await isUnchanged(author.tx, connector))
        await afterReading(author, connector, await saveAccounts(author, await changesOf(author.tx)));
    });
  if (groups.length > 0 || allGroups)
    await store.write(async (author) => {
      const changed = await takeGroups(author, connector, { groups, wholeSince: allGroups ? began : undefined });
      const leavers = await leaversIn(author, connector, changed);
      await reviewOffboardings(
        author,
        leavers.map(({ user_id }) => user_id),
      );
    });
  const matchedAt = isoTime(Date.now() - SECOND);
  let loaded: People | undefined;
  for (const batch of listing.changed.batches()) {
    const people = (loaded ??= await loadPeople(store, connector));
    await keep((tx) => changesFrom(tx, connector, batch, people, began));
  }
  for (const batch of runsOf(listing.missing, BATCH)) await keep((tx) => vanishings(tx, connector, batch, began));
  await store.write(async (author) => {
    const { tx } = author;
    // Someone who has arrived since the people were read may have found none of these accounts yet.
    if (loaded !== undefined && (await tx.count('users WHERE updated_at >= $1', [matchedAt])) > 0)
      await askForRematch(tx, [connector.id]);
    if (await isUnchanged(tx, connector)) await conclude(author, connector, listing);
  });
}

/** A reading that an admin waits for also brings the matches up to date. */
export async function keepAndMatch(store: TenantStore, connector: ConnectorRow, listing: Listing): Promise<void> {
  await keepListing(store, connector, listing);
  await rematch(store, connector);
}

/** Nothing is concluded. The work that waited is told, and the listing is tried again for as long as any still needs it. */
export async function keepFailure(
  { tx }: Author,
  connector: ConnectorRow,
  began: string,
  error: string,
): Promise<void> {
  const state = await tx.find(ConnectorState, connector.id);
  if (state === undefined || !(await isUnchanged(tx, connector))) return;
  await noteHealth(tx, connector, error);
  const waiting = await tx.sql<Delivery>(
    `UPDATE deliveries
     SET next_attempt_at = CASE WHEN error IS NULL THEN now() ELSE next_attempt_at END
     WHERE connector_id = $1 AND awaits_listing
     RETURNING user_id`,
    [connector.id],
  );
  // Each wait is twice the last.
  const rest = Math.min(2 * (Date.parse(began) - Date.parse(state.listing_failed_at ?? began)), 15 * MINUTE);
  await tx.sql(
    'UPDATE connector_states SET listing_failed_at = $2, listing_error = $3, listing_due_at = $4 WHERE id = $1',
    [connector.id, began, error, waiting.length === 0 ? null : isoTime(Date.now() + Math.max(rest, SECOND / 2))],
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

/** For work that needs a listing which begins at this time or later. */
export async function askForListing(tx: Transaction, connectorId: string, at = isoTime(Date.now())): Promise<void> {
  await tx.sql(
    `UPDATE connector_states
     SET listing_due_at = CASE WHEN listing_due_at > now() THEN least(listing_due_at, $2) ELSE $2 END
     WHERE id = $1`,
    [connectorId, at],
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}
