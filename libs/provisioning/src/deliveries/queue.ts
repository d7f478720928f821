import { Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { isoTime, unique } from '@tenure/platform/runtime';
import { entitlements } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import type { AccountsChange } from '../accounts/accounts.projection';
import { ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { hasJustLeft, reviewOffboardings } from '../offboarding/offboarding';
import { DELIVERIES_CHANNEL, Delivery, GRANT, lockAccounts, REVOCATION } from './delivery';

export type Order = Pick<Delivery, 'connector_id' | 'user_id' | 'priority'> &
  Partial<Pick<Delivery, 'granted_ids' | 'thorough' | 'ends_sessions' | 'account_id' | 'orphan' | 'traceparent'>>;

const AGAIN = `ON CONFLICT (tenant_id, user_id, connector_id) DO UPDATE SET
  version = deliveries.version + 1, status = 'pending', attempts = 0, digest = NULL, applied_at = NULL, read_back_at = NULL,
  priority = CASE WHEN deliveries.status IN ('applied', 'verified') THEN excluded.priority ELSE least(deliveries.priority, excluded.priority) END,
  next_attempt_at = excluded.next_attempt_at, commanded_at = excluded.commanded_at, traceparent = excluded.traceparent,
  account_id = coalesce(excluded.account_id, deliveries.account_id),
  granted_ids = ARRAY(SELECT DISTINCT unnest(deliveries.granted_ids || excluded.granted_ids)),
  thorough = deliveries.thorough OR excluded.thorough, ends_sessions = deliveries.ends_sessions OR excluded.ends_sessions`;

/** The caller holds the accounts' lock. */
export async function queue(tx: Transaction, orders: Order[]): Promise<void> {
  if (orders.length === 0) return;
  const now = isoTime(Date.now());
  const fresh = {
    version: 1,
    status: 'pending' as const,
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
  };
  await tx.insert(
    Delivery,
    orders.map((order) => ({ ...fresh, ...order })),
    AGAIN,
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

function orderFor(
  { id: connector_id, application_id }: ConnectorRow,
  { before, after, decisions, commands }: AccountsChange,
): Order[] {
  const user_id = after.user.id;
  const leaves = hasJustLeft(before, after, decisions) || after.erased === true;
  if (application_id === null) {
    const stops = decisions.some(({ data }) => data.state !== 'active') && before?.state === 'active';
    const returns =
      after.state === 'active' && before !== undefined && (before.state === 'suspended' || hasGone(before.state));
    return leaves || stops || returns
      ? [{ connector_id, user_id, priority: leaves || stops ? REVOCATION : GRANT, ends_sessions: leaves || stops }]
      : [];
  }
  const [was, is] = [before?.accounts[application_id], after.accounts[application_id]];
  const command = commands.find((each) => each.application_id === application_id);
  // A leaver's account is read back afresh, though it may have been disabled long ago.
  if (is === undefined || (command === undefined && !leaves)) return [];
  const stops =
    leaves || (was?.enabled === true && (!is.enabled || decisions.some(({ data }) => data.state !== 'active')));
  const granted_ids = unique([...(was?.entitlementIds ?? []), ...is.entitlementIds]);
  return [
    {
      connector_id,
      user_id,
      priority: stops || (command?.removed.length ?? 0) > 0 ? REVOCATION : GRANT,
      ends_sessions: stops,
      granted_ids,
    },
  ];
}

export async function queueChanges(tx: Transaction, changes: AccountsChange[]): Promise<void> {
  const targets = changes.length === 0 ? [] : await tx.sql<ConnectorRow>(`SELECT id, application_id FROM ${TARGETS}`);
  if (targets.length === 0) return;
  const moved = changes.filter(
    ({ before, after, decisions }) =>
      before && !hasGone(after.state) && decisions.some(({ data }) => data.eventType === 'mover'),
  );
  if (moved.length > 0) await nudge(tx, '$1', [moved.map(({ after }) => after.user.id)]);
  await queue(
    tx,
    targets.flatMap((target) =>
      changes.flatMap((change) =>
        orderFor(target, change).map((order) => ({ ...order, traceparent: change.traceparent })),
      ),
    ),
  );
}

/** For a connector that is new or has changed: everyone who has or had access, or without an application all who are not active. */
export async function queueEveryone(
  tx: Transaction,
  { id: connector_id, application_id, source_only }: ConnectorRow,
): Promise<void> {
  if (source_only) return;
  const people = await tx.sql<{ user_id: string; enabled: boolean | null }>(
    `SELECT user_id, (desired -> 'accounts' -> $1 -> 'enabled')::boolean AS enabled FROM desired_accounts
     WHERE CASE WHEN $1 = '' THEN desired ->> 'state' NOT IN ('active', 'pending') ELSE desired -> 'accounts' ? $1 END`,
    [application_id ?? ''],
  );
  await queue(
    tx,
    people.map(({ user_id, enabled }) => ({
      connector_id,
      user_id,
      priority: enabled ? GRANT : REVOCATION,
      ends_sessions: !enabled,
    })),
  );
  await reviewOffboardings(
    tx,
    people.flatMap(({ user_id, enabled }) => (enabled ? [] : user_id)),
  );
}

/** @param userIds null for all that have failed */
export async function retryFailed(tx: Transaction, connectorId: string, userIds: string[] | null): Promise<number> {
  await lockAccounts(tx);
  const retried = await tx.sql(
    `UPDATE deliveries SET version = version + 1, status = 'pending', attempts = 0, next_attempt_at = now()
     WHERE connector_id = $1 AND status IN ('failing', 'parked') AND coalesce(user_id = ANY ($2), true) RETURNING user_id`,
    [connectorId, userIds],
  );
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
  return retried.length;
}

/** An entitlement's name at the target may have changed. */
export const renamedEntitlements = projection({
  name: 'renamed-entitlements',
  kind: entitlements.kind,
  types: ['entitlement.updated'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    await lockAccounts(tx);
    await nudge(tx, 'ARRAY(SELECT user_id FROM assignments WHERE entitlement_id = ANY ($1))', [
      events.map(({ streamId }) => streamId),
    ]);
  },
});
