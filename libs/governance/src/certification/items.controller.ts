import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, readItems, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Id, Ids, Note, schema, Who, type Caller } from '@tenure/platform/http';
import { present } from '@tenure/platform/runtime';
import { ITEM, itemListing, ItemQuery, type ShownItem } from './certification.queries';
import { decideItems, reassignItems, type Review } from './item';

class ItemDecision {
  @Choice(['certify', 'revoke']) decision!: Review['decision'];
  @Note() comment?: string | null;
}

class ItemDecisions extends ItemDecision {
  @Ids({ most: 1000 }) item_ids!: string[];
}

class NewReviewer {
  @Ids({ most: 1000 }) item_ids!: string[];
  @Id() reviewer_id!: string;
}

const ITEMS = schema.object({ items: schema.list(ITEM) });

@Controller('governance/certification-items')
export class ItemsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', {
    needs: 'signed-in',
    scopes: 'any',
    summary: "List what is reviewed: all with access:read, else the caller's own reviews",
    returns: schema.page(ITEM),
  })
  list(@Who() caller: Caller, @Query() query: ItemQuery): Promise<Page<ShownItem>> {
    return this.database.page(caller.tenantId, itemListing(caller, query), query);
  }

  @Endpoint('POST /decide', {
    needs: 'self:write',
    summary: 'Certify or revoke several: all of them, or none',
    returns: ITEMS,
  })
  async decideAll(
    @Who() caller: Caller,
    @Body() { item_ids: ids, decision, comment = null }: ItemDecisions,
  ): Promise<{ items: ShownItem[] }> {
    await this.bus.request(decideItems, caller, { ids, decision, comment });
    return this.read(caller, ids);
  }

  @Endpoint('POST /:id/decide', { needs: 'self:write', summary: 'Certify or revoke one', returns: ITEM })
  async decide(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { decision, comment }: ItemDecision,
  ): Promise<ShownItem> {
    return present((await this.decideAll(caller, { decision, comment, item_ids: [id] })).items[0], 'the item');
  }

  @Endpoint('POST /reassign', { needs: 'access:write', summary: 'Give items to another reviewer', returns: ITEMS })
  async reassign(
    @Who() caller: Caller,
    @Body() { item_ids: ids, reviewer_id: reviewerId }: NewReviewer,
  ): Promise<{ items: ShownItem[] }> {
    await this.bus.request(reassignItems, caller, { ids, reviewerId });
    return this.read({ ...caller, permissions: [...caller.permissions, 'access:read'] }, ids);
  }

  private async read(caller: Caller, ids: string[]): Promise<{ items: ShownItem[] }> {
    const window = { limit: ids.length, offset: 0 };
    return {
      items: await this.database.read(caller.tenantId, (tx) =>
        readItems<ShownItem>(tx, itemListing(caller, {}, ids), window),
      ),
    };
  }
}
