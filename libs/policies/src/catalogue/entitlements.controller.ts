import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import { EntitlementChanges, EntitlementQuery, NewEntitlement } from './catalogue.inputs';
import { catalogueListing } from './catalogue.queries';
import { Entitlement, entitlements } from './catalogue.resources';
import { createEntitlement, deleteEntitlement, updateEntitlement } from './catalogue.routes';

const returns = schema.row(Entitlement);

@Controller('governance/entitlements')
export class EntitlementsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', { needs: 'catalogue:read', summary: 'List entitlements', returns: schema.page(returns) })
  list(@Who() caller: Caller, @Query() query: EntitlementQuery): Promise<Page<Entitlement>> {
    return this.database.page(caller.tenantId, catalogueListing('entitlements', query), query);
  }

  @Endpoint('POST /', { needs: 'catalogue:write', summary: 'Create an entitlement', status: 201, returns })
  create(@Who() caller: Caller, @Body() body: NewEntitlement): Promise<Entitlement> {
    return this.bus.request(createEntitlement, caller, body);
  }

  @Endpoint('GET /:id', { needs: 'catalogue:read', summary: 'Read an entitlement', returns })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<Entitlement> {
    return this.database.read(caller.tenantId, (tx) => entitlements.get(tx, id));
  }

  @Endpoint('PUT /:id', { needs: 'catalogue:write', summary: 'Change the given fields of an entitlement', returns })
  update(@Who() caller: Caller, @Param('id') id: string, @Body() changes: EntitlementChanges): Promise<Entitlement> {
    return this.bus.request(updateEntitlement, caller, { id, changes });
  }

  @Endpoint('PATCH /:id', { needs: 'catalogue:write', summary: 'The same as PUT', returns })
  patch(@Who() caller: Caller, @Param('id') id: string, @Body() changes: EntitlementChanges): Promise<Entitlement> {
    return this.update(caller, id, changes);
  }

  @Endpoint('DELETE /:id', { needs: 'catalogue:write', summary: 'Delete an entitlement that is not in use', returns })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<Entitlement> {
    return this.bus.request(deleteEntitlement, caller, id);
  }
}
