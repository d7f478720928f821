import { Transaction } from '@tenure/platform/database';
import { isoTime } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import type { Account, DesiredAccountsRow } from '../accounts/desired-accounts';
import { abilitiesOf, ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { DELIVERIES_CHANNEL, Delivery, GRANT, lockAccounts, REVOCATION } from './delivery';

export type Order = Pick<Delivery, 'connector_id' | 'user_id' | 'priority'> &
  Partial<Pick<Delivery, 'granted_ids' | 'thorough' | 'ends_sessions' | 'account_id' | 'orphan' | 'traceparent'>>;

const AGAIN = `ON CONFLICT (tenant_id, user_id, connector_id) DO UPDATE SET
  version = deliveries.version + 1, status = 'pending', attempts = 0, digest = NULL, applied_at = NULL, read_back_at = NULL,
  purpose = 'change', search_from = excluded.search_from, awaits_listing = false, earlier_rule = false,
  priority = CASE WHEN deliveries.status IN ('applied', 'verified') THEN excluded.priority ELSE least(deliveries.priority, excluded.priority) END,
  next_attempt_at = excluded.next_attempt_at, commanded_at = excluded.commanded_at, traceparent = excluded.traceparent,
  account_id = coalesce(excluded.account_id, deliveries.account_id),
  granted_ids = ARRAY(SELECT DISTINCT unnest(deliveries.granted_ids || excluded.granted_ids)),
  thorough = deliveries.thorough OR excluded.thorough, ends_sessions = deliveries.ends_sessions OR excluded.ends_sessions`;

export function newDelivery(order: Order, now: string): Omit<Delivery, 'tenant_id'> {
  return {
    version: 1,
    purpose: 'change',
    status: 'pending',
    next_attempt_at: now,
    attempts: 0,
    error: null,
    account_id: null,
    tried_name: null,
    lost: false,
    traceparent: null,
    orphan: false,
    granted_ids: [],
    granted_keys: [],
    thorough: false,
    ends_sessions: false,
    digest: null,
    applied_state: null,
    readable: true,
    commanded_at: now,
    applied_at: null,
    read_back_at: null,
    search_from: now,
    searched_at: null,
    awaits_listing: false,
    earlier_rule: false,
    kept_templates: null,
    ...order,
  };
}

/** The caller holds the accounts' lock. */
export async function queue(tx: Transaction, orders: Order[]): Promise<void> {
  if (orders.length === 0) return;
  const now = isoTime(Date.now());
  await tx.insert(
    Delivery,
    orders.map((order) => newDelivery(order, now)),
    AGAIN,
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

export async function deliveriesAt(tx: Transaction, connectorId: string, userIds: string[]): Promise<Delivery[]> {
  return (await tx.findAll(Delivery, 'user_id', userIds)).filter(({ connector_id }) => connector_id === connectorId);
}

/** Has these leavers' accounts read again at once. A search that is due already stays owed. */
export async function queueChecks(tx: Transaction, connectorId: string, userIds: string[]): Promise<void> {
  if (userIds.length === 0) return;
  await tx.sql(
    `UPDATE deliveries
     SET version = version + 1, purpose = 'check', priority = ${GRANT}, next_attempt_at = now(),
         search_from = CASE WHEN next_attempt_at <= now() THEN search_from END
     WHERE connector_id = $1 AND user_id = ANY ($2)`,
    [connectorId, userIds],
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

/** Has these people's accounts looked at again. Nothing is sent unless a mapped value or a group's name has changed. */
export async function nudge(tx: Transaction, people: string, parameters: unknown[]): Promise<void> {
  await tx.sql(
    `UPDATE deliveries SET version = version + 1, next_attempt_at = now(),
       priority = CASE WHEN status IN ('applied', 'verified') THEN ${GRANT} ELSE priority END
     WHERE user_id = ANY (${people}) AND applied_state IS DISTINCT FROM 'deleted' AND connector_id IN (SELECT id FROM ${TARGETS} AND application_id IS NOT NULL)`,
    parameters,
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

/** What a delivery for this desired account may grant. An account's own marks keep track of what was adopted. */
export function grantedBy(connector: ConnectorRow, account: Account | undefined): string[] {
  const { entitlementIds = [], adoptedIds = [] } = account ?? {};
  if (abilitiesOf(connector) === null) return entitlementIds;
  return connector.mode === 'enforce' ? entitlementIds.filter((id) => !adoptedIds.includes(id)) : [];
}

/** Brings these people's accounts at one connector up to date. */
export function queuePeople(
  tx: Transaction,
  connector: ConnectorRow,
  people: Pick<DesiredAccountsRow, 'user_id' | 'desired'>[],
): Promise<void> {
  const isReceiver = abilitiesOf(connector) === null;
  const orders = people.map(({ user_id, desired }): Order => {
    const account = desired.accounts[connector.application_id ?? ''];
    const stops = hasGone(desired.state) || desired.state === 'suspended' || account?.enabled === false;
    return {
      connector_id: connector.id,
      user_id,
      priority: stops ? REVOCATION : GRANT,
      ends_sessions: stops && isReceiver,
      granted_ids: grantedBy(connector, account),
    };
  });
  return queue(tx, orders);
}

/** @param userIds null for all that have failed */
export async function retryFailed(tx: Transaction, connectorId: string, userIds: string[] | null): Promise<number> {
  await lockAccounts(tx);
  const retried = await tx.sql(
    `UPDATE deliveries SET version = version + 1, status = 'pending', attempts = 0, next_attempt_at = now()
     WHERE connector_id = $1 AND status IN ('failing', 'parked') AND coalesce(user_id = ANY ($2), true) RETURNING user_id`,
    [connectorId, userIds],
  );
  await tx.sql('UPDATE connector_states SET listing_due_at = now() WHERE id = $1 AND listing_due_at > now()', [
    connectorId,
  ]);
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
  return retried.length;
}
