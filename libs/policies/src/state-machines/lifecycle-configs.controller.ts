import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Endpoint, PageQuery, schema, Who } from '@tenure/platform/http';
import { ConfigChanges, NewConfig } from './state-machine.inputs';
import { type LifecycleConfig, lifecycleConfigs } from './state-machine.resource';
import { createConfig, deleteConfig, updateConfig } from './state-machine.routes';
import { CONFIG } from './state-machine.schemas';

const CHANGES = { needs: 'policies:write', returns: CONFIG } as const;

@Controller('governance/lifecycle/configs')
export class LifecycleConfigsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', { needs: 'policies:read', summary: 'List state machines', returns: schema.page(CONFIG) })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<LifecycleConfig>> {
    const listing = { from: 'lifecycle_configs', filters: { '(deleted_at IS NULL) = ?': true }, order: 'name' };
    return this.database.page(caller.tenantId, listing, query);
  }

  @Endpoint('POST /', { ...CHANGES, summary: 'Create a state machine from the default one', status: 201 })
  create(@Who() caller: Caller, @Body() body: NewConfig): Promise<LifecycleConfig> {
    return this.bus.request(createConfig, caller, body);
  }

  @Endpoint('GET /:id', { needs: 'policies:read', summary: 'Read a state machine', returns: CONFIG })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<LifecycleConfig> {
    return this.database.read(caller.tenantId, (tx) => lifecycleConfigs.get(tx, id));
  }

  @Endpoint('PATCH /:id', { ...CHANGES, summary: 'Rename a state machine, or put it in force' })
  update(@Who() caller: Caller, @Param('id') id: string, @Body() changes: ConfigChanges): Promise<LifecycleConfig> {
    return this.bus.request(updateConfig, caller, { id, changes });
  }

  @Endpoint('DELETE /:id', { ...CHANGES, summary: 'Delete a state machine' })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<LifecycleConfig> {
    return this.bus.request(deleteConfig, caller, id);
  }
}
