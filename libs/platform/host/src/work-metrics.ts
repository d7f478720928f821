import { Gauge, Registry } from 'prom-client';
import type { Sql } from '@tenure/platform/database';
import { SECOND } from '@tenure/platform/runtime';

const seconds = (interval: string): string => `coalesce(extract(epoch FROM ${interval}), 0)`;

/** Over all tenants. A second column is a label. */
const GAUGES: Record<string, [help: string, statement: string, label?: string]> = {
  projection_lag_events: [
    'Events that a projection or the relay has yet to see.',
    `SELECT max(last_position - position::bigint) AS value, name AS label
     FROM (SELECT name, position FROM checkpoints UNION ALL SELECT name, position FROM tenant_checkpoints) AS readers, event_log
     GROUP BY name`,
    'projection',
  ],
  stalled_tenants: [
    'Tenants for which some background work cannot go on.',
    'SELECT count(DISTINCT tenant_id) AS value FROM stalls WHERE expires_at > now()',
  ],
  timer_lateness_seconds: [
    'How long the oldest due timer has waited.',
    `SELECT ${seconds('now() - min(due_at)')} AS value FROM timers WHERE owner IN ('lifecycle', 'governance') AND due_at < now()`,
  ],
  delivery_queue_age_seconds: [
    'The age of the oldest change that a connector has yet to apply.',
    `SELECT ${seconds('now() - min(commanded_at)')} AS value FROM deliveries WHERE next_attempt_at IS NOT NULL AND status IN ('pending', 'failing', 'parked')`,
  ],
  parked_deliveries: [
    'Changes that keep failing.',
    `SELECT count(*) AS value FROM deliveries WHERE next_attempt_at IS NOT NULL AND status = 'parked'`,
  ],
  held_operations: [
    'Operations that wait for approval.',
    `SELECT count(*) AS value FROM operations WHERE status = 'held'`,
  ],
  overdue_offboardings: [
    'Leavers not verified by their deadline.',
    'SELECT count(*) AS value FROM offboardings WHERE verified_at IS NULL AND ended_at IS NULL AND deadline < now()',
  ],
  time_to_verified_seconds: [
    'From a leaver until their removal was verified, for those verified in the last day.',
    `SELECT ${seconds('percentile_cont(share) WITHIN GROUP (ORDER BY first_verified_at - started_at)')} AS value, share::text AS label
     FROM unnest('{0.5,0.9,1}'::float8[]) AS share, offboardings WHERE first_verified_at > now() - interval '1 day' GROUP BY share`,
    'quantile',
  ],
};

/** Read from the database, at most every few seconds, so one service's are those of all. */
export function registerWorkMetrics(registry: Registry, worker: Sql): void {
  for (const [name, [help, statement, label]] of Object.entries(GAUGES)) {
    let readAt = 0;
    new Gauge({
      name: `tenure_${name}`,
      help,
      labelNames: label === undefined ? [] : [label],
      registers: [registry],
      async collect(): Promise<void> {
        if (Date.now() - readAt < 2 * SECOND) return;
        readAt = Date.now();
        // While the database is down the last values stand, and tenure_failing_work rises.
        const rows = await worker.sql<{ value: string; label: string }>(statement).catch(() => null);
        if (rows !== null) this.reset();
        for (const row of rows ?? []) this.set(label === undefined ? {} : { [label]: row.label }, Number(row.value));
      },
    });
  }
}
