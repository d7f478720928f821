import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, isUnfiltered, type Listing, type Page } from '@tenure/platform/database';
import { Endpoint, periodOf, schema, Who, type Caller } from '@tenure/platform/http';
import { tallied } from '../identities/tallies';
import { LifecycleEventQuery, NewLifecycleEvent, reportedEvent } from './lifecycle-events.inputs';
import { ACCESS_CHANGE, LifecycleEventRow } from './lifecycle-events.projection';
import { EFFECTS, getLifecycleEvent, PROCESS_RESULT, ProcessResults, type ProcessResult } from './process-results';

const EVENT = schema.row(LifecycleEventRow);
const PROCESSES = { needs: 'lifecycle:write', returns: PROCESS_RESULT } as const;

function listing(query: LifecycleEventQuery): Listing {
  const { user_id, event_type, processed } = query;
  const { from, to } = periodOf(query);
  return {
    from: 'lifecycle_events',
    filters: {
      'user_id = ?': user_id,
      'reason_category = ?': query.reason_category,
      'operation_id = ?': query.operation_id,
      [event_type === undefined ? 'event_type <> ?' : 'event_type = ?']: event_type ?? ACCESS_CHANGE,
      'created_at >= ?': from,
      'created_at <= ?': to,
      '(processed_at IS NOT NULL) = ?': processed,
    },
    order: 'created_at DESC, id DESC',
    total: isUnfiltered(query) ? tallied(`name = 'lifecycle events'`) : undefined,
  };
}

@Controller('governance/lifecycle-events')
export class LifecycleEventsController {
  constructor(
    private readonly database: Database,
    private readonly results: ProcessResults,
  ) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'List lifecycle events, the newest first',
    returns: schema.page(EVENT),
  })
  list(@Who() caller: Caller, @Query() query: LifecycleEventQuery): Promise<Page<LifecycleEventRow>> {
    return this.database.page(caller, listing(query), query);
  }

  @Endpoint('POST /', {
    needs: 'lifecycle:write',
    summary: 'Store an event, to be processed later',
    status: 201,
    returns: EVENT,
  })
  async store(@Who() caller: Caller, @Body() body: NewLifecycleEvent): Promise<LifecycleEventRow> {
    return (await this.results.of(caller, { type: 'store-event', userId: body.user_id, event: reportedEvent(body) }))
      .event;
  }

  @Endpoint('POST /trigger', { ...PROCESSES, delegation: 'people', summary: 'Store and process an event at once' })
  trigger(@Who() caller: Caller, @Body() body: NewLifecycleEvent): Promise<ProcessResult> {
    return this.results.of(caller, { type: 'trigger-event', userId: body.user_id, event: reportedEvent(body) });
  }

  @Endpoint('GET /:id', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'Read an event with its actions and snapshot',
    returns: schema.row(LifecycleEventRow, EFFECTS),
  })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<LifecycleEventRow & Omit<ProcessResult, 'event'>> {
    const { event, ...effects } = await this.results.read(caller, id);
    return { ...event, ...effects };
  }

  @Endpoint('POST /:id/process', { ...PROCESSES, summary: 'Process a stored event, once' })
  async process(@Who() caller: Caller, @Param('id') eventId: string): Promise<ProcessResult> {
    const { user_id: userId } = await this.database.read(caller.tenantId, (tx) => getLifecycleEvent(tx, eventId));
    return this.results.of(caller, { type: 'process-event', userId, eventId });
  }
}
