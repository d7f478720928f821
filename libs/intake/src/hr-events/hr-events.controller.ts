import { Body, Controller } from '@nestjs/common';
import { decideIdentities, HR_STATUSES } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import { type Caller, Endpoint, FIELD_ERRORS, isRecord, ListOf, schema, Who } from '@tenure/platform/http';
import { HrEventInput, readHrEvent } from './read-hr-event';
import { type HrResult, takeHrEvents } from './take-hr-events';

class HrEventBatch {
  @ListOf(HrEventInput, { least: 0, most: 1000, checkItems: false }) events!: unknown[];
}

const RESULT = schema.object(
  {
    id: schema.orNull(schema.text),
    status: schema.choice([...HR_STATUSES, 'rejected']),
    user_id: schema.id,
    warnings: schema.list(schema.text),
    code: schema.text,
    error: schema.text,
    errors: FIELD_ERRORS,
  },
  ['user_id', 'warnings', 'code', 'error', 'errors'],
);

function idOf(raw: unknown): string | null {
  return isRecord(raw) && (typeof raw.id === 'string' || typeof raw.id === 'number') ? String(raw.id) : null;
}

@Controller('hr-events')
export class HrEventsController {
  constructor(private readonly bus: Bus) {}

  @Endpoint('POST /', {
    needs: 'intake:write',
    summary: 'Report joiners, movers and leavers',
    returns: schema.object({ results: schema.list(RESULT) }),
  })
  async take(
    @Who() caller: Caller,
    @Body() { events }: HrEventBatch,
  ): Promise<{ results: (HrResult & { id: string | null })[] }> {
    const results = await takeHrEvents(events.map(readHrEvent), 'api', (commands) =>
      this.bus.request(decideIdentities, caller, commands),
    );
    return { results: results.map((result, index) => ({ id: idOf(events[index]), ...result })) };
  }
}
