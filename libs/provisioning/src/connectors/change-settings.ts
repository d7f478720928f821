import { isSame, MODES } from '@tenure/accounts';
import { finishOperation, type OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { Author, Fields } from '@tenure/platform/event-store';
import { present } from '@tenure/platform/runtime';
import { AccountShaper } from '../accounts/account-shaper';
import type { Delivery } from '../deliveries/delivery';
import { retryFailed } from '../deliveries/queue';
import { queueEveryone } from '../deliveries/queue-changes';
import { askForListing } from '../inventory/keep-listing';
import { askForRematch } from '../inventory/rematch';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { RECONCILIATIONS } from '../reconciliation/reconciliation-runs';
import {
  abilitiesOf,
  connectors,
  ConnectorState,
  nextReconciliation,
  placeOf,
  type ConnectorRow,
} from './connector.resource';

function readingOf(row: ConnectorRow): object {
  return [row.config, row.mapping, row.match_keys, new AccountShaper(row).templates];
}

/** Stores a connector's new settings, and queues what follows from them. The caller holds the accounts' lock. */
export async function changeSettings(
  author: Author,
  before: ConnectorRow,
  changes: Partial<Fields<ConnectorRow>>,
  hasNewCredentials = false,
): Promise<void> {
  const { tx } = author;
  const { row } = await connectors.update(author, before.id, changes);
  const readsOtherwise = !isSame(readingOf(row), readingOf(before));
  await resetState(author, before, row, hasNewCredentials || !isSame(row.config, before.config));
  if (readsOtherwise) await readAgain(tx, row);
  if (readsOtherwise || MODES.indexOf(row.mode) > MODES.indexOf(before.mode)) await queueEveryone(author, row);
  else if (row.mode !== before.mode) await reviewLeavers(author, row.id);
  await retryFailed(tx, row.id, null);
}

/** The state of a connector whose target is unknown. */
export function unreadState(row: ConnectorRow): Omit<ConnectorState, 'tenant_id'> {
  return {
    id: row.id,
    circuit: 'closed',
    health: 'untested',
    last_error: null,
    last_success_at: null,
    notes: {},
    next_reconciliation_at: nextReconciliation(row),
    place: placeOf(row),
    groups_version: null,
    account_count: 0,
    lists_before_creating: true,
    listed_at: null,
    listing_due_at: null,
    listing_failed_at: null,
    listing_error: null,
    rematch_at: null,
  };
}

/** @param isUntested what was known of its health was of other settings or credentials */
async function resetState(author: Author, before: ConnectorRow, row: ConnectorRow, isUntested: boolean): Promise<void> {
  const { tx } = author;
  const state = present(await tx.find(ConnectorState, row.id), "the connector's state");
  const { circuit, health, last_error, next_reconciliation_at } = unreadState(row);
  if (placeOf(row) === placeOf(before)) {
    const isUnknown = isUntested || state.health === 'failing';
    const fresh = {
      circuit,
      last_error,
      next_reconciliation_at,
      listing_failed_at: null,
      ...(isUnknown && { health }),
    };
    return tx.upsert(ConnectorState, [{ ...state, ...fresh }]);
  }
  // In another system the same ids may be other people's. The accounts stay on record, with the place where they were seen.
  await tx.upsert(ConnectorState, [{ ...unreadState(row), last_success_at: state.last_success_at }]);
  await tx.sql('DELETE FROM deliveries WHERE connector_id = $1 AND orphan', [row.id]);
  await tx.sql('UPDATE deliveries SET account_id = NULL, tried_name = NULL WHERE connector_id = $1', [row.id]);
  await dropFindings(author, row.id);
}

/** With other settings or keys it may see other accounts, and match them otherwise. */
async function readAgain(tx: Transaction, row: ConnectorRow): Promise<void> {
  const abilities = row.source_only ? null : abilitiesOf(row);
  if (abilities === null) return;
  await tx.sql('UPDATE connector_states SET lists_before_creating = true WHERE id = $1', [row.id]);
  if (abilities.lists) await askForListing(tx, row.id);
  await askForRematch(tx, [row.id]);
}

export async function reviewLeavers(author: Author, id: string): Promise<void> {
  const leavers = await author.tx.sql<Delivery>(
    'SELECT user_id FROM deliveries JOIN offboardings USING (user_id) WHERE connector_id = $1 AND ended_at IS NULL',
    [id],
  );
  await reviewOffboardings(
    author,
    leavers.map(({ user_id }) => user_id),
  );
}

export async function dropFindings({ tx, actor }: Author, id: string): Promise<void> {
  await tx.sql('DELETE FROM discrepancies WHERE connector_id = $1', [id]);
  for (const run of await tx.sql<OperationRow>(`SELECT id FROM ${RECONCILIATIONS} AND finished_at IS NULL`, [id]))
    await finishOperation(tx, run.id, 'cancelled', actor);
}
