import { Controller, Param, Query } from '@nestjs/common';
import { ACCESS_SNAPSHOT, type AccessSnapshot, getIdentity, SNAPSHOT_TYPES } from '@tenure/lifecycle/contract';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, Id, PageQuery, schema, Who } from '@tenure/platform/http';
import { notFound } from '@tenure/platform/runtime';
import { AccessSnapshotRow } from './access-snapshots.projection';

class UserSnapshotQuery extends PageQuery {
  @Choice(SNAPSHOT_TYPES, { optional: true }) snapshot_type?: string;
}

class SnapshotQuery extends UserSnapshotQuery {
  @Id({ optional: true }) user_id?: string;
}

const LISTS = { needs: 'access:read', returns: schema.page(ACCESS_SNAPSHOT) } as const;

@Controller('governance')
export class AccessSnapshotsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /access-snapshots', { ...LISTS, delegation: 'people', summary: 'List snapshots, the newest first' })
  list(@Who() caller: Caller, @Query() query: SnapshotQuery): Promise<Page<AccessSnapshot>> {
    const filters = { 'user_id = ?': query.user_id, 'snapshot_type = ?': query.snapshot_type };
    return this.database.page(caller, { from: 'access_snapshots', filters, order: 'captured_at DESC, id DESC' }, query);
  }

  @Endpoint('GET /users/:id/access-snapshots', {
    ...LISTS,
    delegation: 'people',
    summary: "List a user's snapshots, the newest first",
  })
  async listForUser(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Query() query: UserSnapshotQuery,
  ): Promise<Page<AccessSnapshot>> {
    await this.database.read(caller, (tx) => getIdentity(tx, id));
    return this.list(caller, { ...query, user_id: id });
  }

  @Endpoint('GET /access-snapshots/:id', {
    needs: 'access:read',
    delegation: 'people',
    summary: 'Read a snapshot',
    returns: ACCESS_SNAPSHOT,
  })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<AccessSnapshot> {
    const snapshot = await this.database.read(caller, (tx) => tx.find(AccessSnapshotRow, id));
    if (snapshot === undefined) throw notFound('snapshot');
    return snapshot;
  }
}
