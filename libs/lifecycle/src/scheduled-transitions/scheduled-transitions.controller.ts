import { Body, Controller, Param, Query } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Page } from '@tenure/platform/database';
import {
  type Caller,
  Choice,
  DateOrTime,
  Endpoint,
  Id,
  Note,
  PageQuery,
  schema,
  Text,
  TimeZone,
  Who,
} from '@tenure/platform/http';
import { invalid, notFound, present } from '@tenure/platform/runtime';
import { sendCommand } from '../identities/send-command';
import { PersonalTime } from '../users/personal-time';
import { SCHEDULE_ORIGINS, SCHEDULE_STATUSES } from './schedule';
import { ScheduledTransition } from './scheduled-transitions.projection';

class ScheduleDetails {
  @TimeZone({ optional: true, description: "For a time without an offset. Else the person's, else the tenant's." })
  time_zone?: string;
  @Note() reason?: string | null;
}

class NewSchedule extends ScheduleDetails {
  @Choice(['user'], { optional: true }) object_type?: 'user';
  @Id() object_id!: string;
  @Text() target_state!: string;
  @DateOrTime() scheduled_at!: string;
}

class ScheduleChanges extends ScheduleDetails {
  @Text({ optional: true }) target_state?: string;
  @DateOrTime({ optional: true }) scheduled_at?: string;
}

class ScheduleQuery extends PageQuery {
  @Id({ optional: true }) object_id?: string;
  @Choice(SCHEDULE_STATUSES, { optional: true }) status?: string;
  @Choice(SCHEDULE_ORIGINS, { optional: true }) origin?: string;
}

const returns = schema.row(ScheduledTransition, {
  status: schema.choice(SCHEDULE_STATUSES),
  origin: schema.choice(SCHEDULE_ORIGINS),
});

@Controller('governance/lifecycle/scheduled')
export class ScheduledTransitionsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly time: PersonalTime,
  ) {}

  @Endpoint('GET /', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'List scheduled transitions, the earliest first',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: ScheduleQuery): Promise<Page<ScheduledTransition>> {
    const filters = { 'object_id = ?': query.object_id, 'status = ?': query.status, 'origin = ?': query.origin };
    return this.database.page(caller, { from: 'scheduled_transitions', filters, order: 'scheduled_at, id' }, query);
  }

  @Endpoint('POST /', {
    needs: 'lifecycle:write',
    delegation: 'people',
    summary: 'Schedule a transition',
    status: 201,
    returns,
  })
  async create(@Who() caller: Caller, @Body() body: NewSchedule): Promise<ScheduledTransition> {
    const { object_id: userId, target_state: target, reason = null } = body;
    const at = await this.time.instantOf(caller, userId, body.scheduled_at, { zone: body.time_zone, target });
    const { scheduleId } = await sendCommand(this.bus, caller, { type: 'schedule', userId, target, at, reason });
    return this.get(caller, present(scheduleId, 'the new schedule'));
  }

  @Endpoint('GET /:id', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'Read a scheduled transition',
    returns,
  })
  async get(@Who() caller: Caller, @Param('id') id: string): Promise<ScheduledTransition> {
    const scheduled = await this.database.read(caller, (tx) => tx.find(ScheduledTransition, id));
    if (scheduled === undefined) throw notFound('scheduled transition');
    return scheduled;
  }

  @Endpoint('PATCH /:id', {
    needs: 'lifecycle:write',
    delegation: 'people',
    summary: 'Change a pending transition',
    returns,
  })
  async change(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Body() body: ScheduleChanges,
  ): Promise<ScheduledTransition> {
    const { object_id: userId, target_state } = await this.get(caller, id);
    const { target_state: target = target_state, scheduled_at, time_zone: zone, reason } = body;
    if (zone !== undefined && scheduled_at === undefined) throw invalid('time_zone', 'goes only with scheduled_at');
    const at =
      scheduled_at === undefined
        ? undefined
        : await this.time.instantOf(caller, userId, scheduled_at, { zone, target });
    await sendCommand(this.bus, caller, { type: 'reschedule', userId, scheduleId: id, target, at, reason });
    return this.get(caller, id);
  }

  @Endpoint('POST /:id/cancel', {
    needs: 'lifecycle:write',
    delegation: 'people',
    summary: 'Cancel a pending transition',
    returns,
  })
  async cancel(@Who() caller: Caller, @Param('id') id: string): Promise<ScheduledTransition> {
    await sendCommand(this.bus, caller, {
      type: 'cancel-schedule',
      userId: (await this.get(caller, id)).object_id,
      scheduleId: id,
    });
    return this.get(caller, id);
  }
}
