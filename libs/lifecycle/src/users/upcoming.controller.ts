import { Controller, Param, Query } from '@nestjs/common';
import { Database, pageOf, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { isoTime } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { loadIdentity } from '../identities/load-identities';
import { isDue, timelineOf } from '../timeline/timeline';
import { getUser } from './users.queries';

interface UpcomingEvent {
  id: string;
  source: string | null;
  type: string;
  effective_at: string;
  attributes: Attributes;
  reason: string | null;
}

const { text, time, json, orNull } = schema;
const returns = schema.page(
  schema.object({ id: text, source: text, type: text, effective_at: time, attributes: json, reason: orNull(text) }),
);

const NEXT = schema.object({ user_id: schema.id, type: schema.choice(['joiner', 'leaver']), at: time });

const COMING = `(
  SELECT id AS user_id, next_event_type AS type, next_event_at AS at FROM users WHERE next_event_at IS NOT NULL
  UNION SELECT object_id, 'leaver', scheduled_at FROM scheduled_transitions WHERE status = 'pending' AND target_state = 'deactivated'
) AS coming`;

@Controller('governance')
export class UpcomingController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /upcoming', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: 'Who starts and who leaves next',
    returns: schema.page(NEXT),
  })
  next(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<object>> {
    return this.database.page(caller, { from: COMING, order: 'at, user_id' }, query);
  }

  @Endpoint('GET /users/:id/upcoming-events', {
    needs: 'lifecycle:read',
    delegation: 'people',
    summary: "A user's HR events that wait for their instant",
    returns,
  })
  list(@Who() caller: Caller, @Param('id') id: string, @Query() query: PageQuery): Promise<Page<UpcomingEvent>> {
    return this.database.read(caller, async (tx) => {
      await getUser(tx, id);
      const { facts, asOf } = await loadIdentity(tx, this.journal, id);
      const upcoming = timelineOf(facts).entries.filter((entry) => !isDue(entry, asOf));
      const events = upcoming.map(({ fact, at }) => ({
        id: fact.id,
        source: fact.feed,
        type: fact.kind,
        effective_at: isoTime(at),
        attributes: fact.attributes,
        reason: fact.reason,
      }));
      return pageOf(events, query);
    });
  }
}
