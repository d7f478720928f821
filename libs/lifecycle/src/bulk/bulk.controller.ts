import { Body, Controller, Param, Query } from '@nestjs/common';
import { getOperation, OPERATION, operationListing, type Operation } from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import {
  AttributesField,
  Choice,
  Endpoint,
  Ids,
  Note,
  PageQuery,
  schema,
  Who,
  type Caller,
} from '@tenure/platform/http';
import { invalid, notFound } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { BULK, BULK_TYPES, startBulk } from './bulk.routes';

class NewBulkOperation {
  @Choice(BULK_TYPES) operation_type!: (typeof BULK_TYPES)[number];
  @Ids({ most: 100_000 }) user_ids!: string[];
  @Note() reason?: string | null;
  @AttributesField({ optional: true, description: 'A merge patch, for set_attributes.' }) attributes?: Attributes;
}

@Controller('governance/lifecycle/bulk-operations')
export class BulkController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
  ) {}

  @Endpoint('GET /', {
    needs: 'operations:read',
    delegation: 'people',
    summary: 'List bulk operations, the newest first',
    returns: schema.page(OPERATION),
  })
  list(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<Operation>> {
    return this.database.page(caller, operationListing({ kind: BULK }), query);
  }

  @Endpoint('POST /', {
    audit: 'bulk-operation.started',
    needs: 'users:write',
    delegation: 'people',
    summary: 'Change many people',
    status: 202,
    returns: OPERATION,
  })
  async start(@Who() caller: Caller, @Body() body: NewBulkOperation): Promise<Operation> {
    const { operation_type, user_ids: userIds, reason = null, attributes = null } = body;
    if ((operation_type === 'set_attributes') !== (attributes !== null)) {
      throw invalid('attributes', 'is required for set_attributes, and for nothing else');
    }
    return this.get(
      caller,
      await this.bus.request(startBulk, caller, { input: { operation_type, reason, attributes }, userIds }),
    );
  }

  @Endpoint('GET /:id', {
    needs: 'operations:read',
    delegation: 'people',
    summary: 'Read a bulk operation',
    returns: OPERATION,
  })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<Operation> {
    const operation = await this.database.read(caller, (tx) => getOperation(tx, id));
    if (operation.kind !== BULK) throw notFound('bulk operation');
    return operation;
  }
}
