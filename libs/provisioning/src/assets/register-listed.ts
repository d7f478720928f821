import type { ListedAsset } from '@tenure/connectors/contract';
import { Transaction } from '@tenure/platform/database';
import { ConnectorRow, placeOf } from '../connectors/connector.resource';
import { lockAccounts } from '../deliveries/delivery';
import type { AccountRow } from '../inventory/account-rows';
import { Asset, AssetChange, assetRow, assetTypeProblem } from './asset';

/** Makes the application's assets what its connector lists. One whose change is still on its way is left alone. */
export async function registerListed(
  tx: Transaction,
  { id, application_id, config }: ConnectorRow,
  listed: ListedAsset[],
): Promise<{ registered: number; removed: number; skipped: number }> {
  await lockAccounts(tx);
  const accounts = await tx.sql<AccountRow>(
    'SELECT target_id, user_id FROM accounts WHERE connector_id = $1 AND place = $2 AND user_id IS NOT NULL ORDER BY gone DESC',
    [id, placeOf({ config })],
  );
  const owners = new Map(accounts.map(({ target_id, user_id }) => [target_id, user_id]));
  const moving = new Set(
    (await tx.sql<AssetChange>(`SELECT asset_id FROM asset_changes WHERE status <> 'done'`)).map(
      ({ asset_id }) => asset_id,
    ),
  );
  const all = listed.map(({ type, name, externalId, accountId }) =>
    assetRow({ type, name, application_id, external_id: externalId, owner_id: owners.get(accountId) ?? '' }),
  );
  const rows = new Map(
    all
      .filter((row) => row.owner_id !== '' && !moving.has(row.id) && assetTypeProblem(row.type) === null)
      .map((row) => [row.id, row]),
  );
  await tx.upsert(Asset, [...rows.values()], { keep: ['created_at', 'deleted_at'] });
  const removed = await tx.sql(
    'DELETE FROM assets WHERE application_id = $1 AND external_id IS NOT NULL AND deleted_at IS NULL AND id NOT IN (SELECT unnest($2::uuid[])) RETURNING id',
    [application_id, all.map((row) => row.id)],
  );
  return { registered: rows.size, removed: removed.length, skipped: all.length - rows.size };
}
