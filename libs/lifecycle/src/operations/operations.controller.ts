import { Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { type Caller, Choice, Endpoint, PageQuery, schema, Text, Who } from '@tenure/platform/http';
import { getOperation, OPERATION, type Operation, OPERATION_COLUMNS, OPERATION_STATUSES } from './operation';
import { cancelOperation } from './operation.routes';

class OperationQuery extends PageQuery {
  @Choice(OPERATION_STATUSES, { optional: true }) status?: string;
  @Text({ optional: true }) kind?: string;
}

@Controller('operations')
export class OperationsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', {
    needs: 'operations:read',
    summary: 'List operations, the newest first',
    returns: schema.page(OPERATION),
  })
  list(@Who() caller: Caller, @Query() query: OperationQuery): Promise<Page<Operation>> {
    const filters = { 'status = ?': query.status, 'kind = ?': query.kind };
    return this.database.page(
      caller.tenantId,
      { select: OPERATION_COLUMNS, from: 'operations', filters, order: 'created_at DESC, id' },
      query,
    );
  }

  @Endpoint('GET /:id', { needs: 'operations:read', summary: "Read an operation's progress", returns: OPERATION })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    return this.database.read(caller.tenantId, (tx) => getOperation(tx, id));
  }

  @Endpoint('POST /:id/cancel', {
    needs: 'operations:write',
    summary: 'Stop an operation; what it has done stays',
    returns: OPERATION,
  })
  async cancel(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    await this.bus.request(cancelOperation, caller, id);
    return this.get(caller, id);
  }
}
