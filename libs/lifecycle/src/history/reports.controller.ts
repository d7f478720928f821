import { Controller, Query } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Choice, Endpoint, periodOf, PeriodQuery, schema, Who, type Caller, type Schema } from '@tenure/platform/http';
import { LIFECYCLE_EVENT_TYPES } from '../identities/identity.events';

class SeriesQuery extends PeriodQuery {
  @Choice(['day', 'week', 'month'], { optional: true }) by: string = 'month';
}

interface Report<Row> {
  items: Row[];
}

const { text, integer, time, object, list } = schema;
const seconds = schema.orNull({ type: 'number' });
const reportOf = (row: Record<string, Schema>): { needs: 'lifecycle:read'; returns: Schema } => ({
  needs: 'lifecycle:read',
  returns: object({ items: list(object(row)) }),
});

const within = (column: string): string =>
  `${column} BETWEEN coalesce($1, '-infinity'::timestamptz) AND coalesce($2, 'infinity'::timestamptz)`;
const PEOPLE = `lifecycle_events WHERE ${within('effective_at')} AND user_id NOT IN (SELECT id FROM machines)`;
const TAKEN = `extract(epoch FROM first_verified_at - started_at)::float8`;

/** Periods are in UTC, and events count when they took effect. */
@Controller('reports')
export class ReportsController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /leavers', { ...reportOf({ reason_category: text, count: integer }), summary: 'Leavers by reason' })
  leavers(@Who() caller: Caller, @Query() query: PeriodQuery): Promise<Report<object>> {
    return this.report(
      caller,
      query,
      `SELECT reason_category, count(*)::integer FROM ${PEOPLE} AND event_type = 'leaver' GROUP BY 1 ORDER BY 2 DESC, 1`,
    );
  }

  @Endpoint('GET /lifecycle', {
    ...reportOf({ period: time, joiners: integer, movers: integer, leavers: integer }),
    summary: 'Joiners, movers and leavers over time',
  })
  lifecycle(@Who() caller: Caller, @Query() query: SeriesQuery): Promise<Report<object>> {
    const counts = LIFECYCLE_EVENT_TYPES.map(
      (type) =>
        `count(*) FILTER (WHERE event_type = '${type}' AND (event_type <> 'mover' OR state_before = state_after))::integer AS ${type}s`,
    );
    return this.report(
      caller,
      query,
      `SELECT date_trunc($3, effective_at, 'UTC') AS period, ${counts.join()} FROM ${PEOPLE} GROUP BY 1 ORDER BY 1`,
      query.by,
    );
  }

  @Endpoint('GET /time-to-verified', {
    ...reportOf({
      period: time,
      leavers: integer,
      verified: integer,
      median_seconds: seconds,
      p90_seconds: seconds,
      longest_seconds: seconds,
    }),
    summary: "How long it took until leavers' access was verified as gone",
  })
  timeToVerified(@Who() caller: Caller, @Query() query: SeriesQuery): Promise<Report<object>> {
    const statement = `SELECT date_trunc($3, started_at, 'UTC') AS period, count(*)::integer AS leavers, count(first_verified_at)::integer AS verified,
        percentile_cont(0.5) WITHIN GROUP (ORDER BY ${TAKEN}) AS median_seconds, percentile_cont(0.9) WITHIN GROUP (ORDER BY ${TAKEN}) AS p90_seconds,
        max(${TAKEN}) AS longest_seconds
      FROM offboardings WHERE ${within('started_at')} GROUP BY 1 ORDER BY 1`;
    return this.report(caller, query, statement, query.by);
  }

  private async report(
    { tenantId }: Caller,
    query: PeriodQuery,
    statement: string,
    ...more: string[]
  ): Promise<Report<object>> {
    const { from = null, to = null } = periodOf(query);
    return { items: await this.database.read(tenantId, (tx) => tx.sql<object>(statement, [from, to, ...more])) };
  }
}
