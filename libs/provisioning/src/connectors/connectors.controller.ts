import { Body, Controller, Param, Query } from '@nestjs/common';
import { keyOf } from '@tenure/accounts';
import { CONNECTOR_TYPES } from '@tenure/connectors/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, pageOf, type Page } from '@tenure/platform/database';
import { Endpoint, jsonSchemaOf, PageQuery, schema, textProblem, Texts, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { entitlementRoutes, type CatalogueEntry } from '@tenure/policies/contract';
import { comparable } from '@tenure/rules';
import { CONNECTOR_FIELDS, ConnectorDesk, type ShownConnector } from './connector-desk';
import { ConnectorChanges, ConnectorQuery, NewConnector } from './connector.inputs';
import { ConnectorRow, listTargetGroups, testConnector, type ConnectorTest } from './connector.resource';

class GroupImport {
  @Texts({ optional: true, least: 1, most: 1000, description: 'All, unless given.' }) names?: string[];
}

const returns = schema.row(ConnectorRow, CONNECTOR_FIELDS);
const [READS, WRITES] = [
  { needs: 'provisioning:read', returns },
  { needs: 'provisioning:write', sensitive: true, returns },
] as const;
const TYPE = schema.object({
  connector_type: schema.text,
  description: schema.text,
  config: schema.json,
  credentials: schema.json,
});
export const CONNECTOR_TEST = schema.object({ success: schema.flag, error: schema.orNull(schema.text) });

@Controller()
export class ConnectorsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly desk: ConnectorDesk,
  ) {}

  @Endpoint('GET /connector-types', {
    ...READS,
    summary: 'List the kinds of connector, with JSON Schemas of their settings',
    returns: schema.page(TYPE),
  })
  types(@Query() query: PageQuery): Page<object> {
    const types = Object.entries(CONNECTOR_TYPES).map(([connector_type, { description, config, credentials }]) => ({
      connector_type,
      description,
      config: jsonSchemaOf(config),
      credentials: jsonSchemaOf(credentials),
    }));
    return pageOf(types, query);
  }

  @Endpoint('GET /connectors', {
    ...READS,
    summary: 'List connectors with their health and queues',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: ConnectorQuery): Promise<Page<ShownConnector>> {
    return this.desk.list(
      caller,
      { 'connector_type = ?': query.connector_type, 'application_id = ?': query.application_id },
      query,
    );
  }

  @Endpoint('POST /connectors', {
    ...WRITES,
    summary: 'Add a connector, which brings present holders up to date',
    status: 201,
  })
  create(@Who() caller: Caller, @Body() body: NewConnector): Promise<ShownConnector> {
    return this.desk.create(caller, body);
  }

  @Endpoint('GET /connectors/:id', { ...READS, summary: 'Read a connector' })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<ShownConnector> {
    return this.desk.get(caller, id);
  }

  @Endpoint('PATCH /connectors/:id', { ...WRITES, summary: 'Change a connector, and try its failed work again' })
  update(@Who() caller: Caller, @Param('id') id: string, @Body() body: ConnectorChanges): Promise<ShownConnector> {
    return this.desk.update(caller, id, body);
  }

  @Endpoint('PUT /connectors/:id', { ...WRITES, summary: 'The same as PATCH' })
  put(@Who() caller: Caller, @Param('id') id: string, @Body() body: ConnectorChanges): Promise<ShownConnector> {
    return this.desk.update(caller, id, body);
  }

  @Endpoint('DELETE /connectors/:id', {
    ...WRITES,
    summary: "Delete a connector; the target's accounts stay as they are",
  })
  delete(@Who() caller: Caller, @Param('id') id: string): Promise<ShownConnector> {
    return this.desk.delete(caller, id);
  }

  @Endpoint('POST /connectors/:id/test', { ...WRITES, summary: 'Try the connection', returns: CONNECTOR_TEST })
  test(@Who() caller: Caller, @Param('id') id: string): Promise<ConnectorTest> {
    return this.bus.request(testConnector, caller, id);
  }

  @Endpoint('POST /connectors/:id/reconciliation/import-groups', {
    needs: 'catalogue:write',
    summary: "Make entitlements of the target's groups",
    returns: schema.object({ imported: schema.list(schema.text), skipped: schema.list(schema.text) }),
  })
  async importGroups(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() { names }: GroupImport,
  ): Promise<{ imported: string[]; skipped: string[] }> {
    const { application_id } = await this.desk.get(caller, id);
    if (application_id === null) throw conflict('no_application', 'This connector belongs to no application.');
    const theirs = (await this.bus.request(listTargetGroups, caller, id)).filter(
      ({ name }) => names?.includes(name) ?? true,
    );
    const ours = await this.database.read(caller.tenantId, (tx) =>
      tx.sql<CatalogueEntry>(
        'SELECT name, external_id FROM entitlements WHERE application_id = $1 AND deleted_at IS NULL',
        [application_id],
      ),
    );
    const outcome = { imported: [] as string[], skipped: [] as string[] };
    for (const group of theirs) {
      const { name } = group;
      const isNew =
        textProblem(name, 1, 255) === null &&
        !outcome.imported.includes(name) &&
        !ours.some(
          (entry) => entry.name === name || keyOf(entry) === group.id || comparable(keyOf(entry)) === comparable(name),
        );
      if (isNew)
        await this.bus.request(
          entitlementRoutes.create,
          { ...caller, requestId: null },
          { application_id, name, external_id: name },
        );
      outcome[isNew ? 'imported' : 'skipped'].push(name);
    }
    return outcome;
  }
}
