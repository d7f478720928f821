import { Body, Controller, Param, Query } from '@nestjs/common';
import { FINDING_TYPES } from '@tenure/accounts';
import { getOperation, OPERATION, operationListing, type Operation } from '@tenure/operations/contract';
import { Database, readPage, Transaction, type Listing, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, Flag, Ids, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict, notFound, present } from '@tenure/platform/runtime';
import { connectors } from '../connectors/connector.resource';
import { lockAccounts } from '../deliveries/delivery';
import { Discrepancy, DISCREPANCY_STATUSES, fixableBy, fixDiscrepancies } from './discrepancies';
import { RECONCILIATION, startReconciliation } from './reconciliation-runs';

class RunRequest {
  @Flag({ optional: true, description: 'Lists what it finds in its result, and keeps and fixes nothing.' })
  dry_run: boolean = false;
}

class DiscrepancyQuery extends PageQuery {
  @Choice(DISCREPANCY_STATUSES, { optional: true, description: 'open, unless given.' }) status: string = 'open';
  @Choice(FINDING_TYPES, { optional: true }) type?: string;
}

class Fixes {
  @Ids({ most: 10_000 }) ids!: string[];
}

class Ignoring {
  @Text({ most: 2000 }) reason!: string;
}

const returns = schema.row(Discrepancy, {
  type: schema.choice(FINDING_TYPES),
  status: schema.choice(DISCREPANCY_STATUSES),
});
const DECIDES = { needs: 'provisioning:write', returns } as const;

async function undecided(tx: Transaction, connectorId: string, ids: string[]): Promise<Discrepancy[]> {
  await lockAccounts(tx);
  const found = (await tx.findAll(Discrepancy, 'id', ids)).filter(({ connector_id }) => connector_id === connectorId);
  if (found.length < ids.length) throw notFound('discrepancy');
  if (found.some(({ status }) => status === 'resolved'))
    throw conflict('invalid_state', 'A discrepancy has been resolved already.');
  return found;
}

@Controller('connectors/:id/reconciliation')
export class ReconciliationController {
  constructor(private readonly database: Database) {}

  @Endpoint('POST /runs', {
    audit: 'reconciliation.started',
    ...DECIDES,
    summary: 'Compare the target with what Tenure wants',
    status: 202,
    returns: OPERATION,
  })
  start(@Who() caller: Caller, @Param('id') id: string, @Body() { dry_run }: RunRequest): Promise<Operation> {
    return this.database.write(caller.tenantId, async (tx) => {
      if ((await connectors.get(tx, id)).source_only)
        throw conflict('source_only', 'This connector is only a source of people.');
      const runId = await startReconciliation(tx, id, caller.actor, dry_run);
      if (runId === null) throw conflict('reconciliation_running', 'This connector is being reconciled already.');
      return getOperation(tx, runId);
    });
  }

  @Endpoint('GET /runs', {
    needs: 'provisioning:read',
    summary: 'List reconciliations, the newest first',
    returns: schema.page(OPERATION),
  })
  runs(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<Operation>> {
    const all = operationListing({ kind: RECONCILIATION });
    return this.page(caller, id, { ...all, filters: { ...all.filters, "input ->> 'connector_id' = ?": id } }, query);
  }

  @Endpoint('GET /discrepancies', {
    needs: 'provisioning:read',
    summary: 'List discrepancies',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: DiscrepancyQuery): Promise<Page<Discrepancy>> {
    const filters = { 'connector_id = ?': id, 'status = ?': query.status, 'type = ?': query.type };
    return this.page(caller, id, { from: 'discrepancies', filters, order: 'type, account_name, id' }, query);
  }

  @Endpoint('POST /discrepancies/fix', {
    audit: 'discrepancies.fixed',
    ...DECIDES,
    summary: 'Fix many. An orphan account is disabled, never deleted',
    returns: schema.object({ fixing: schema.integer }),
  })
  async fixMany(@Who() caller: Caller, @Param('id') id: string, @Body() { ids }: Fixes): Promise<{ fixing: number }> {
    await this.database.write(caller.tenantId, async (tx) => {
      const found = await undecided(tx, id, ids);
      const connector = await connectors.get(tx, id);
      if ((await fixableBy(tx, connector, found)).length < found.length)
        throw conflict(
          'mode_forbids',
          `The mode ${connector.mode} does not allow this fix. Change the connector's mode first.`,
        );
      await fixDiscrepancies(tx, found, caller.actor);
    });
    return { fixing: ids.length };
  }

  @Endpoint('POST /discrepancies/:discrepancy_id/fix', { audit: 'discrepancy.fixed', ...DECIDES, summary: 'Fix one' })
  async fix(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('discrepancy_id') one: string,
  ): Promise<Discrepancy | undefined> {
    await this.fixMany(caller, id, { ids: [one] });
    return this.database.read(caller.tenantId, (tx) => tx.find(Discrepancy, one));
  }

  @Endpoint('POST /discrepancies/:discrepancy_id/ignore', {
    audit: 'discrepancy.ignored',
    ...DECIDES,
    summary: 'Ignore one for as long as it stays the same',
  })
  ignore(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Param('discrepancy_id') one: string,
    @Body() { reason }: Ignoring,
  ): Promise<Discrepancy> {
    return this.database.write(caller.tenantId, async (tx) => {
      const ignored = {
        ...present((await undecided(tx, id, [one]))[0], 'the discrepancy'),
        status: 'ignored',
        reason,
        decided_by: caller.actor,
      } as const;
      await tx.upsert(Discrepancy, [ignored]);
      return ignored;
    });
  }

  private page<Item>({ tenantId }: Caller, id: string, listing: Listing, query: PageQuery): Promise<Page<Item>> {
    return this.database.read(tenantId, async (tx) => {
      await connectors.get(tx, id);
      return readPage(tx, listing, query);
    });
  }
}
