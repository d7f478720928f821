import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, Transaction, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import {
  Choice,
  Endpoint,
  Field,
  Flag,
  ForeignId,
  Id,
  ListOf,
  PageQuery,
  schema,
  Text,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { notFound, unique } from '@tenure/platform/runtime';
import { checkOwners, checkReferences } from '@tenure/policies/contract';
import { lockAccounts } from '../deliveries/delivery';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { Asset, ASSET_CHANGE_STATUSES, AssetChange, assetRow, assetTypeProblem } from './asset';
import { syncAssets } from './asset-courier';

class AssetInput {
  @Field({ schema: { type: String, example: 'apps' }, check: assetTypeProblem }) type!: string;
  @Text() name!: string;
  @Id() owner_id!: string;
  @Id({ nullable: true }) application_id?: string | null;
  @ForeignId({ nullable: true, description: 'What the application calls it. Registering that again updates it.' })
  external_id?: string | null;
}

class AssetBatch {
  @ListOf(AssetInput, { most: 1000 }) assets!: AssetInput[];
}

class AssetQuery extends PageQuery {
  @Id({ optional: true }) owner_id?: string;
  @Id({ optional: true }) application_id?: string;
  @Text({ optional: true }) type?: string;
  @Flag({ optional: true, description: 'Lists those that are marked as deleted instead.' }) deleted: boolean = false;
}

class ChangeQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Choice(ASSET_CHANGE_STATUSES, { optional: true }) status?: string;
}

class Confirmation {
  @Id() user_id!: string;
  @Id() application_id!: string;
}

const { integer, object } = schema;
const returns = schema.row(Asset);

async function register(tx: Transaction, given: AssetInput[]): Promise<Asset[]> {
  // An owner who leaves meanwhile is then settled after this, with these.
  await lockAccounts(tx);
  await checkReferences(
    tx,
    'applications',
    'application_id',
    unique(given.flatMap(({ application_id }) => application_id ?? [])),
  );
  for (const owner_id of unique(given.map((asset) => asset.owner_id))) await checkOwners(tx, { owner_id });
  const rows = new Map(given.map(assetRow).map((row) => [row.id, row]));
  await tx.upsert(Asset, [...rows.values()], { keep: ['created_at'] });
  return tx.findAll(Asset, 'id', [...rows.keys()]);
}

@Controller()
export class AssetsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /assets', { needs: 'users:read', summary: 'List what people own', returns: schema.page(returns) })
  list(@Who() caller: Caller, @Query() query: AssetQuery): Promise<Page<Asset>> {
    const filters = {
      'owner_id = ?': query.owner_id,
      'application_id = ?': query.application_id,
      'type = ?': query.type,
      '(deleted_at IS NOT NULL) = ?': query.deleted,
    };
    return this.database.page(caller.tenantId, { from: 'assets', filters, order: 'type, name, id' }, query);
  }

  @Endpoint('POST /assets', {
    needs: 'assets:write',
    audit: 'asset.registered',
    summary: 'Register something that a person owns',
    status: 201,
    returns,
  })
  async create(@Who() caller: Caller, @Body() body: AssetInput): Promise<Asset | undefined> {
    return (await this.database.write(caller.tenantId, (tx) => register(tx, [body])))[0];
  }

  @Endpoint('POST /assets/bulk', {
    needs: 'assets:write',
    audit: 'assets.registered',
    summary: 'Register many: all, or none',
    status: 201,
    returns: object({ items: schema.list(returns) }),
  })
  async createMany(@Who() caller: Caller, @Body() { assets }: AssetBatch): Promise<{ items: Asset[] }> {
    return { items: await this.database.write(caller.tenantId, (tx) => register(tx, assets)) };
  }

  @Endpoint('GET /assets/changes', {
    needs: 'provisioning:read',
    summary: 'List transfers and deletions, with how far each has come',
    returns: schema.page(schema.row(AssetChange)),
  })
  changes(@Who() caller: Caller, @Query() query: ChangeQuery): Promise<Page<AssetChange>> {
    return this.database.page(
      caller.tenantId,
      {
        from: 'asset_changes',
        filters: { 'user_id = ?': query.user_id, 'status = ?': query.status },
        order: 'id DESC',
      },
      query,
    );
  }

  @Endpoint('POST /assets/changes/confirm', {
    needs: 'provisioning:write',
    audit: 'assets.confirmed',
    summary: "Say that a leaver's assets in one application have been dealt with",
    returns: object({ id: schema.id, confirmed: integer }),
  })
  confirm(
    @Who() { tenantId, actor }: Caller,
    @Body() { user_id, application_id }: Confirmation,
  ): Promise<{ id: string; confirmed: number }> {
    return this.database.write(tenantId, async (tx) => {
      await lockAccounts(tx);
      const confirmed = await tx.sql(
        `UPDATE asset_changes SET status = 'done', done_at = now(), confirmed_by = $3, next_attempt_at = NULL, error = NULL
         WHERE user_id = $1 AND application_id = $2 AND status <> 'done' RETURNING id`,
        [user_id, application_id, actor],
      );
      await reviewOffboardings({ tx, journal: this.journal, actor }, [user_id]);
      return { id: user_id, confirmed: confirmed.length };
    });
  }

  @Endpoint('GET /assets/:id', { needs: 'users:read', summary: 'Read an asset', returns })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<Asset> {
    const asset = await this.database.read(caller.tenantId, (tx) => tx.find(Asset, id));
    if (asset === undefined) throw notFound('asset');
    return asset;
  }

  @Endpoint('DELETE /assets/:id', {
    needs: 'assets:write',
    audit: 'asset.unregistered',
    summary: 'Forget an asset. The application is not told',
    returns,
  })
  async delete(@Who() caller: Caller, @Param('id') id: string): Promise<Asset> {
    const asset = await this.get(caller, id);
    await this.database.write(caller.tenantId, (tx) => tx.deleteAll(Asset, 'id', [id]));
    return asset;
  }

  @Endpoint('POST /connectors/:id/assets/sync', {
    needs: 'assets:write',
    audit: 'assets.synced',
    summary: 'Register the assets that a connector lists',
    returns: object({ registered: integer, removed: integer, skipped: integer }),
  })
  sync(@Who() caller: Caller, @Param('id') id: string): Promise<object> {
    return this.bus.request(syncAssets, caller, id);
  }
}
