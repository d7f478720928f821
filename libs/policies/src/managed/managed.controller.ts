import { Body, Controller, Param, Query, type Type } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page, shapeOf } from '@tenure/platform/database';
import type { ResourceRow } from '@tenure/platform/event-store';
import { type Caller, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { changeRule } from '../rule-changes/change-rule';
import { type AnyManaged, routesOf } from './managed';

export function managedController(managed: AnyManaged): Type {
  const { one, many, area, resource, inputs } = managed;
  const routes = routesOf(managed);
  const returns = schema.row(resource.table, managed.shown);
  const changed = { ...returns, properties: { ...returns.properties, operation_id: schema.id } };
  const [reads, writes] = [
    { needs: `${area}:read`, returns, delegation: managed.keepsToLimits ? 'any' : undefined },
    { needs: `${area}:write`, returns: changed },
  ] as const;

  @Controller(managed.path)
  class ManagedController {
    constructor(
      private readonly bus: Bus,
      private readonly database: Database,
    ) {}

    @Endpoint('GET /', { ...reads, summary: `List ${many}`, returns: schema.page(returns) })
    list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ResourceRow>> {
      const { filters, order } = managed.list(query);
      const listing = {
        from: shapeOf(resource.table).name,
        filters: { '(deleted_at IS NULL) = ?': true, ...filters },
        order,
      };
      return this.database.page(caller, listing, query);
    }

    @Endpoint('POST /', { ...writes, summary: `Create ${one}`, status: 201 })
    create(@Who() caller: Caller, @Body() body: object): Promise<ResourceRow> {
      return changeRule(this.bus, routes.create, caller, body);
    }

    @Endpoint('GET /:id', { ...reads, summary: `Read ${one}` })
    get(@Who() caller: Caller, @Param('id') id: string): Promise<ResourceRow> {
      return this.database.read(caller, (tx) => resource.get(tx, id));
    }

    @Endpoint('PUT /:id', { ...writes, summary: `Change the given fields of ${one}` })
    update(@Who() caller: Caller, @Param('id') id: string, @Body() changes: object): Promise<ResourceRow> {
      return changeRule(this.bus, routes.update, caller, { id, changes });
    }

    @Endpoint('PATCH /:id', { ...writes, summary: 'The same as PUT' })
    patch(@Who() caller: Caller, @Param('id') id: string, @Body() changes: object): Promise<ResourceRow> {
      return this.update(caller, id, changes);
    }

    @Endpoint('DELETE /:id', { ...writes, summary: `Delete ${one} that is not in use` })
    delete(@Who() caller: Caller, @Param('id') id: string): Promise<ResourceRow> {
      return changeRule(this.bus, routes.delete, caller, id);
    }
  }

  // Validation and the OpenAPI document find an input's class here, where the compiler puts a declared one.
  const edit = [Object, String, inputs.change];
  const types = { list: [Object, inputs.query], create: [Object, inputs.create], update: edit, patch: edit };
  for (const [method, parameters] of Object.entries(types)) {
    Reflect.defineMetadata('design:paramtypes', parameters, ManagedController.prototype, method);
  }
  return Object.defineProperty(ManagedController, 'name', { value: `${resource.table.name}Controller` });
}
