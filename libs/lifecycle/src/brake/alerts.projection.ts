import { isPastThreshold, raiseAlert, windowStart } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import { readSettings } from '@tenure/policies/contract';
import { decisions } from '../identities/identity.events';
import { isNamedRemoval, NAMED_REMOVALS } from '../lifecycle-events/lifecycle-events.projection';
import { countEmployed } from '../rule-changes/employed-people';
import { EMPLOYED } from '../timeline/states';

/** Removals that someone asked for by name are never held. Past the brake's threshold they raise one alert a window. */
async function watchNamedRemovals(tx: Transaction): Promise<void> {
  const settings = await readSettings(tx);
  const since = windowStart(settings);
  if ((await tx.count(`alerts WHERE kind = 'mass_removal' AND created_at > $1`, [since])) > 0) return;
  const people = await tx.sql<{ employed: boolean }>(
    `SELECT base_state = ANY ($2) AS employed FROM users
     WHERE id IN (SELECT user_id FROM lifecycle_events WHERE named_removal AND processed_at > $1)`,
    [since, EMPLOYED],
  );
  if (people.length < settings.brake_minimum) return;
  const before = (await countEmployed(tx)) + people.filter(({ employed }) => !employed).length;
  if (!isPastThreshold(people.length, before, settings)) return;
  const message = `${people.length} of ${before} active people have left, been suspended, or lost access or their address within ${settings.brake_window_hours} hours.`;
  await raiseAlert(tx, { kind: 'mass_removal', message });
}

export const alertsProjection = projection({
  name: 'alerts',
  kind: decisions,
  types: [...NAMED_REMOVALS, 'identity.schedule-failed'],
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    for (const { streamId, data } of events.filter(({ type }) => type === 'identity.schedule-failed')) {
      const message = `A scheduled transition failed. ${data.schedule?.error ?? ''}`;
      await raiseAlert(tx, { kind: 'schedule_failed', message, user_id: streamId });
    }
    if (events.some(isNamedRemoval)) await watchNamedRemovals(tx);
  },
});
