import {
  activeAdmins,
  getIdentity,
  type AssetAction,
  type AssetOrder,
  type RecordedDecision,
} from '@tenure/lifecycle/contract';
import { raiseAlert } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { Journal, recordNotes, type Author } from '@tenure/platform/event-store';
import { isoTime, newId, partition, present, SYSTEM_ACTOR, unique } from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { hasGone } from '@tenure/rules';
import { DELIVERIES_CHANNEL, lockAccounts } from '../deliveries/delivery';
import { queueMail } from '../mail/outbox';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { Asset, AssetChange, AssetSettlement, assetsOf, countByType } from './asset';

const LONGEST_CHAIN = 50;

async function managerOf(tx: Transaction, userId: string): Promise<string | null> {
  let { manager_id } = await getIdentity(tx, userId);
  for (let steps = 0; manager_id !== null && manager_id !== userId && steps < LONGEST_CHAIN; steps++) {
    const manager = await getIdentity(tx, manager_id);
    if (manager.base_state === 'active') return manager.id;
    ({ manager_id } = manager);
  }
  return null;
}

export async function isActivePerson(tx: Transaction, id: string | null): Promise<boolean> {
  return (await tx.count(`users WHERE id = $1 AND base_state = 'active' AND type = 'person'`, [id])) > 0;
}

/** Whoever is named, else the first active manager up the chain, else the tenant's owner, else another admin. */
export async function recipientOf(tx: Transaction, userId: string, { action, to }: AssetOrder): Promise<string | null> {
  if (!action.startsWith('transfer')) return null;
  if (action === 'transfer' && (await isActivePerson(tx, to))) return to;
  return (
    (action === 'transfer-to-admin' ? null : await managerOf(tx, userId)) ??
    (await activeAdmins(tx)).find((id) => id !== userId) ??
    null
  );
}

async function carryOut(author: Author, userId: string, assets: Asset[], to: string | null): Promise<void> {
  const { tx } = author;
  const now = isoTime(Date.now());
  const { soft_deleted_asset_types: soft } = await readSettings(tx);
  const actionFor = ({ type }: Asset): AssetChange['action'] =>
    to !== null ? 'transfer' : soft.includes(type) ? 'soft_delete' : 'delete';
  const [gone, kept] = partition(assets, (asset) => actionFor(asset) === 'delete');
  await tx.deleteAll(
    Asset,
    'id',
    gone.map(({ id }) => id),
  );
  await tx.upsert(
    Asset,
    kept.map((asset) => ({ ...asset, updated_at: now, ...(to === null ? { deleted_at: now } : { owner_id: to }) })),
  );
  await tx.insert(
    AssetChange,
    assets.map((asset) => ({
      id: newId(),
      user_id: userId,
      action: actionFor(asset),
      to_user_id: to,
      asset_id: asset.id,
      asset_type: asset.type,
      asset_external_id: asset.external_id,
      application_id: asset.application_id,
      connector_id: null,
      attempts: 0,
      error: null,
      confirmed_by: null,
      created_at: now,
      ...(asset.application_id === null
        ? { status: 'done' as const, done_at: now, next_attempt_at: null }
        : { status: 'pending' as const, done_at: null, next_attempt_at: now }),
    })),
  );
  await reviewOffboardings(author, [userId]);
  await tx.sql(`NOTIFY ${DELIVERIES_CHANNEL}`);
}

/** Once for each event, whether the gateway or the provisioning service comes to it first. */
export async function settleAssets(
  { tx, journal, actor }: Author,
  eventId: string,
  userId: string,
  order: AssetOrder,
): Promise<AssetSettlement> {
  await lockAccounts(tx);
  const earlier = await tx.find(AssetSettlement, eventId);
  if (earlier !== undefined) return earlier;
  const transferred_to = await recipientOf(tx, userId, order);
  const owned = order.action === 'leave-as-is' ? [] : await assetsOf(tx, [userId]);
  const assets =
    transferred_to !== null || (order.action === 'delete' && !(await getIdentity(tx, userId)).legal_hold) ? owned : [];
  const settlement = {
    tenant_id: tx.tenantId,
    id: eventId,
    user_id: userId,
    action: order.action,
    transferred_to,
    counts: countByType(assets),
    created_at: isoTime(Date.now()),
  };
  await tx.insert(AssetSettlement, [settlement]);
  if (assets.length < owned.length && order.action !== 'delete')
    await raiseAlert(tx, {
      kind: 'no_owner',
      message: 'A leaver owns assets, and there is no active manager or admin to take them.',
      user_id: userId,
    });
  if (assets.length === 0) return settlement;
  await carryOut({ tx, journal, actor }, userId, assets, transferred_to);
  await recordNotes(tx, journal, [
    {
      action: transferred_to === null ? 'assets.deleted' : 'assets.transferred',
      actor,
      subjectId: userId,
      details: { to: transferred_to, counts: settlement.counts },
    },
  ]);
  const { total, ...counts } = settlement.counts;
  const items = Object.entries(counts)
    .map(([type, count]) => `- ${type}: ${count}`)
    .join('\n');
  if (transferred_to !== null)
    await queueMail(tx, [{ id: eventId, kind: 'new_owner', user_id: transferred_to, values: { items } }]);
  return settlement;
}

/** An admin who deactivates someone by hand decides on their assets when archiving them. */
function isAutomatic({ type, data }: RecordedDecision): boolean {
  return (
    type === 'identity.left' &&
    hasGone(data.state) &&
    (data.channel === 'schedule' || data.actor.type === 'feed' || data.actor.type === 'system')
  );
}

export async function settleDepartures(tx: Transaction, journal: Journal, events: RecordedDecision[]): Promise<void> {
  for (const { streamId, data } of events)
    if (data.assets) await settleAssets({ tx, journal, actor: data.actor }, data.id, streamId, data.assets);
  const leavers = events.filter(
    (event) => isAutomatic(event) || (event.type === 'identity.archived' && event.data.channel === 'directory'),
  );
  const owners = new Set(
    (await assetsOf(tx, unique(leavers.map(({ streamId }) => streamId)))).map(({ owner_id }) => owner_id),
  );
  for (const { streamId, data } of leavers.filter((event) => owners.has(event.streamId))) {
    // This may come late, and a mistaken leaver may have been taken back since.
    if (!hasGone((await getIdentity(tx, streamId)).base_state)) continue;
    const [row] = await tx.sql<{ action: AssetAction }>(
      `SELECT coalesce((SELECT default_asset_action FROM directories WHERE 'directory:' || id = $1), default_asset_action) AS action FROM tenants`,
      [data.actor.id],
    );
    await settleAssets({ tx, journal, actor: SYSTEM_ACTOR }, data.id, streamId, {
      action: present(row, 'the tenant').action,
      to: null,
    });
  }
}
