import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { assertHolds, Choice, Endpoint, Ids, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { REMOVAL, removalListing, type Removal } from '../brake/removals';
import {
  getOperation,
  OPERATION,
  OPERATION_ERROR,
  OPERATION_STATUSES,
  operationListing,
  shownOperation,
  type Operation,
  type OperationError,
} from './operation';
import type { OperationErrorRow } from './operation-errors';
import { peopleOf } from './operation-people';
import { permissionsToDecide } from './operation-permissions';
import { approveOperation, approveSome, cancelOperation, undoOperation } from './operation.routes';
import { withValues } from './quoted-values';
import { RoleReturns } from './role-returns';

class OperationQuery extends PageQuery {
  @Choice(OPERATION_STATUSES, { optional: true }) status?: string;
  @Text({ optional: true }) kind?: string;
}

class Approval {
  @Ids({
    optional: true,
    most: 10_000,
    description: 'The people for whom it may go on. It is rejected for the others. All, unless given.',
  })
  user_ids?: string[];
}

@Controller('operations')
export class OperationsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly roles: RoleReturns,
  ) {}

  @Endpoint('GET /', {
    needs: 'operations:read',
    summary: 'List operations, the newest first',
    returns: schema.page(OPERATION),
  })
  async list(@Who() caller: Caller, @Query() query: OperationQuery): Promise<Page<Operation>> {
    const page = await this.database.page<Operation>(caller.tenantId, operationListing(query), query);
    return { ...page, items: page.items.map(shownOperation) };
  }

  @Endpoint('GET /:id', {
    needs: 'operations:read',
    delegation: 'people',
    summary: "Read an operation's progress",
    returns: OPERATION,
  })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    return this.database.read(caller, (tx) => getOperation(tx, id));
  }

  @Endpoint('GET /:id/errors', {
    needs: 'operations:read',
    summary: "List all of an operation's failures",
    returns: schema.page(OPERATION_ERROR),
  })
  async errors(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Query() query: PageQuery,
  ): Promise<Page<OperationError>> {
    await this.get(caller, id);
    const listing = { from: 'operation_errors', filters: { 'operation_id = ?': id }, order: 'number' };
    const page = await this.database.page<OperationErrorRow>(caller.tenantId, listing, query);
    return { ...page, items: page.items.map(({ error }) => withValues(error)) };
  }

  @Endpoint('GET /:id/removals', {
    needs: 'access:read',
    summary: 'Who would lose what by an operation that met the brake',
    returns: schema.page(REMOVAL),
  })
  async removals(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<Removal>> {
    return this.database.page(caller.tenantId, removalListing(await this.get(caller, id)), query);
  }

  @Endpoint('POST /:id/approve', {
    sensitive: true,
    audit: 'operation.approved',
    needs: 'operations:write',
    summary: 'Let a held operation go on, for all of its people or for some',
    returns: OPERATION,
  })
  async approve(@Who() caller: Caller, @Param('id') id: string, @Body() { user_ids }: Approval): Promise<Operation> {
    await this.assertMayDecide(caller, id);
    await (user_ids
      ? this.bus.request(approveSome, caller, { id, userIds: user_ids })
      : this.bus.request(approveOperation, caller, id));
    return this.get(caller, id);
  }

  @Endpoint('POST /:id/undo', {
    audit: 'operation.undone',
    needs: 'operations:write',
    summary: 'Undo an operation that has ended',
    status: 202,
    returns: OPERATION,
  })
  async undo(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    await this.assertMayDecide(caller, id);
    await this.database.read(caller.tenantId, async (tx) => this.roles.check(tx, caller, await peopleOf(tx, id)));
    return this.get(caller, await this.bus.request(undoOperation, caller, id));
  }

  @Endpoint('POST /:id/cancel', {
    audit: 'operation.cancelled',
    needs: 'operations:write',
    summary: 'Stop an operation. Cancelling a held policy or role change restores the rule',
    returns: OPERATION,
  })
  async cancel(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    await this.assertMayDecide(caller, id);
    await this.bus.request(cancelOperation, caller, id);
    return this.get(caller, id);
  }

  private async assertMayDecide(caller: Caller, id: string): Promise<void> {
    for (const permission of permissionsToDecide(await this.get(caller, id))) assertHolds(caller, permission);
  }
}
