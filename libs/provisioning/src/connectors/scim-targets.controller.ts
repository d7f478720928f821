import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import type { Page } from '@tenure/platform/database';
import { Defaults, Endpoint, Id, PageQuery, schema, Text, Url, Who, type Caller } from '@tenure/platform/http';
import { CONNECTOR_FIELDS, ConnectorDesk, type ShownConnector } from './connector-desk';
import { CONNECTOR_DEFAULTS, ConnectorOptions } from './connector.inputs';
import { ConnectorRow, testConnector, type ConnectorTest } from './connector.resource';
import { CONNECTOR_TEST } from './connectors.controller';

@Defaults(CONNECTOR_DEFAULTS)
class NewScimTarget extends ConnectorOptions {
  @Text() name!: string;
  @Id() application_id!: string;
  @Url() base_url!: string;
}

class ScimTargetChanges extends ConnectorOptions {
  @Text({ optional: true }) name?: string;
  @Id({ optional: true, description: 'Cannot change.' }) application_id?: string;
  @Url({ optional: true }) base_url?: string;
}

type ScimTarget = ShownConnector & { base_url: string };

const returns = schema.row(ConnectorRow, { ...CONNECTOR_FIELDS, base_url: schema.text });
const [READS, WRITES] = [
  { needs: 'provisioning:read', returns },
  { needs: 'provisioning:write', sensitive: true, returns },
] as const;

function targetOf(connector: ShownConnector): ScimTarget {
  return { ...connector, base_url: (connector.config as ScimTarget).base_url };
}

/** A view of the connectors of type scim. */
@Controller('admin/scim-targets')
export class ScimTargetsController {
  constructor(
    private readonly bus: Bus,
    private readonly desk: ConnectorDesk,
  ) {}

  @Endpoint('GET /', { ...READS, summary: 'List SCIM targets', returns: schema.page(returns) })
  async list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<ScimTarget>> {
    const page = await this.desk.list(caller, { 'connector_type = ?': 'scim' }, query);
    return { ...page, items: page.items.map(targetOf) };
  }

  @Endpoint('POST /', { ...WRITES, summary: 'Add a SCIM target', status: 201 })
  async create(@Who() caller: Caller, @Body() { base_url, ...rest }: NewScimTarget): Promise<ScimTarget> {
    return targetOf(await this.desk.create(caller, { ...rest, connector_type: 'scim', config: { base_url } }));
  }

  @Endpoint('GET /:id', { ...READS, summary: 'Read a SCIM target' })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<ScimTarget> {
    return targetOf(await this.desk.get(caller, id, 'scim'));
  }

  @Endpoint('PATCH /:id', { ...WRITES, summary: 'Change a SCIM target' })
  async update(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { base_url, ...rest }: ScimTargetChanges,
  ): Promise<ScimTarget> {
    await this.get(caller, id);
    return targetOf(
      await this.desk.update(caller, id, { ...rest, ...(base_url !== undefined && { config: { base_url } }) }),
    );
  }

  @Endpoint('PUT /:id', { ...WRITES, summary: 'The same as PATCH' })
  put(@Who() caller: Caller, @Param('id') id: string, @Body() body: ScimTargetChanges): Promise<ScimTarget> {
    return this.update(caller, id, body);
  }

  @Endpoint('DELETE /:id', { ...WRITES, summary: 'Delete a SCIM target' })
  async delete(@Who() caller: Caller, @Param('id') id: string): Promise<ScimTarget> {
    return targetOf(await this.desk.delete(caller, id, 'scim'));
  }

  @Endpoint('POST /:id/test', { ...WRITES, summary: 'Try the connection', returns: CONNECTOR_TEST })
  async test(@Who() caller: Caller, @Param('id') id: string): Promise<ConnectorTest> {
    await this.get(caller, id);
    return this.bus.request(testConnector, caller, id);
  }
}
