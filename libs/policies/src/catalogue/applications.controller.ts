import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, schema, Who } from '@tenure/platform/http';
import { ApplicationChanges, CatalogueQuery, NewApplication } from './catalogue.inputs';
import { catalogueListing } from './catalogue.queries';
import { Application, applications } from './catalogue.resources';
import { createApplication, deleteApplication, updateApplication } from './catalogue.routes';

const returns = schema.row(Application);

@Controller('governance/applications')
export class ApplicationsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', { needs: 'catalogue:read', summary: 'List applications', returns: schema.page(returns) })
  list(@Who() caller: Caller, @Query() query: CatalogueQuery): Promise<Page<Application>> {
    return this.database.page(caller.tenantId, catalogueListing('applications', query), query);
  }

  @Endpoint('POST /', { needs: 'catalogue:write', summary: 'Create an application', status: 201, returns })
  create(@Who() caller: Caller, @Body() body: NewApplication): Promise<Application> {
    return this.bus.request(createApplication, caller, body);
  }

  @Endpoint('GET /:id', { needs: 'catalogue:read', summary: 'Read an application', returns })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<Application> {
    return this.database.read(caller.tenantId, (tx) => applications.get(tx, id));
  }

  @Endpoint('PUT /:id', { needs: 'catalogue:write', summary: 'Change the given fields of an application', returns })
  update(@Who() caller: Caller, @Param('id') id: string, @Body() changes: ApplicationChanges): Promise<Application> {
    return this.bus.request(updateApplication, caller, { id, changes });
  }

  @Endpoint('PATCH /:id', { needs: 'catalogue:write', summary: 'The same as PUT', returns })
  patch(@Who() caller: Caller, @Param('id') id: string, @Body() changes: ApplicationChanges): Promise<Application> {
    return this.update(caller, id, changes);
  }

  @Endpoint('DELETE /:id', { needs: 'catalogue:write', summary: 'Delete an application that is not in use', returns })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<Application> {
    return this.bus.request(deleteApplication, caller, id);
  }
}
