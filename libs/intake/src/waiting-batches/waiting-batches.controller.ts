import { Controller, Param, Query } from '@nestjs/common';
import { BATCH_STATUSES, skipBatch, WaitingBatch } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import { Journal, recordNotes } from '@tenure/platform/event-store';
import { Choice, Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict, notFound } from '@tenure/platform/runtime';

class BatchQuery extends PageQuery {
  @Choice(BATCH_STATUSES, { optional: true }) status?: string;
}

const returns = schema.row(WaitingBatch, {
  reason: schema.choice(['too_large', 'corrupt']),
  status: schema.choice(BATCH_STATUSES),
});

@Controller('waiting-batches')
export class WaitingBatchesController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
    summary: "List the batches on the tenant's Kafka topics that could not be read, the newest first",
    returns: schema.page(returns),
  })
  list(@Who() { tenantId }: Caller, @Query() query: BatchQuery): Promise<Page<WaitingBatch>> {
    return this.database.page(
      tenantId,
      { from: 'waiting_batches', filters: { 'status = ?': query.status }, order: 'created_at DESC, id' },
      query,
    );
  }

  @Endpoint('POST /:id/skip', {
    needs: 'intake:write',
    summary: 'Let its partition move on. None of its records is applied',
    returns,
  })
  skip(@Who() { tenantId, actor }: Caller, @Param('id') id: string): Promise<WaitingBatch> {
    return this.database.write(tenantId, async (tx) => {
      if ((await tx.find(WaitingBatch, id)) === undefined) throw notFound('batch');
      const batch = await skipBatch(tx, id);
      if (batch === undefined) throw conflict('not_waiting', 'This batch is no longer waiting.');
      const { topic, partition, first_offset, last_offset, records, reason } = batch;
      const details = { topic, partition, first_offset, last_offset, records, reason };
      await recordNotes(tx, this.journal, [{ action: 'batch.skipped', actor, subjectId: batch.id, details }]);
      return batch;
    });
  }
}
