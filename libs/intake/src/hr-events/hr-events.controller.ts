import { Body, Controller, Req } from '@nestjs/common';
import { decideIdentities, HR_STATUSES } from '@tenure/lifecycle/contract';
import { Bus } from '@tenure/platform/bus';
import {
  Endpoint,
  FIELD_ERRORS,
  isRecord,
  ListOf,
  schema,
  Who,
  type Caller,
  type CallerRequest,
} from '@tenure/platform/http';
import { DeadLetters } from '../dead-letters/dead-letters';
import { HrEventInput, readHrEvent } from './read-hr-event';
import { takeHrEvents, type HrResult } from './take-hr-events';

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

function textOf(raw: unknown): string {
  try {
    return JSON.stringify(raw);
  } catch {
    return 'It is nested too deeply to be shown.';
  }
}

@Controller('hr-events')
export class HrEventsController {
  constructor(
    private readonly bus: Bus,
    private readonly letters: DeadLetters,
  ) {}

  @Endpoint('POST /', {
    needs: 'intake:write',
    delegation: 'unlimited',
    summary: 'Report joiners, movers and leavers',
    returns: schema.object({ results: schema.list(RESULT) }),
  })
  async take(
    @Who() caller: Caller,
    @Body() { events }: HrEventBatch,
    @Req() { headers }: CallerRequest,
  ): Promise<{ results: (HrResult & { id: string | null })[] }> {
    const results = await takeHrEvents(
      events.map(readHrEvent),
      'api',
      (commands) => this.bus.request(decideIdentities, caller, commands),
      () => headers.traceparent?.toString(),
    );
    await this.letters.keep(caller.tenantId, 'api', results, (index) => textOf(events[index]));
    return { results: results.map((result, index) => ({ id: idOf(events[index]), ...result })) };
  }
}
