import type { Instant } from '@tenure/platform/runtime';
import { isEmployed, type State } from './states';
import { type Entry, firstJoiner, isDue, type Timeline } from './timeline';

export interface Employment {
  state: State | null;
  /** How often employment has ended. Access from before a break does not outlive it. */
  breaks: number;
  lastBreakAt: number | null;
}

interface Walk extends Employment {
  state: State;
  /** Whether a feed's last word was that the person works here, whatever an admin has done since. */
  employedByFeed: boolean;
  barredUntil: number;
}

function end(walk: Walk, { at }: Entry, state: State): Walk {
  return isEmployed(walk.state) ? { ...walk, state, breaks: walk.breaks + 1, lastBreakAt: at } : { ...walk, state };
}

function leave(walk: Walk, entry: Entry, renewed: boolean): Walk {
  const { feed, barsJoinersUntil = walk.barredUntil } = entry.fact;
  const state = walk.state === 'archived' ? 'archived' : 'deactivated';
  if (feed === null) return { ...end(walk, entry, state), barredUntil: barsJoinersUntil };
  if (renewed || walk.state === 'pending') return walk;
  return { ...end(walk, entry, state), employedByFeed: false };
}

function join(walk: Walk, { fact, at }: Entry, renewed: boolean): Walk {
  const state = isEmployed(walk.state) ? walk.state : 'active';
  if (fact.feed === null) return { ...walk, state };
  // A feed that never said "leaver" and gives no new start date only repeats itself, and undoes no admin's decision.
  const repeats = walk.employedByFeed && (fact.dated !== true || renewed);
  return { ...walk, state: repeats || at <= walk.barredUntil ? walk.state : state, employedByFeed: true };
}

function step(walk: Walk, entry: Entry, renewed: boolean): Walk {
  switch (entry.fact.kind) {
    case 'leaver':
      return leave(walk, entry, renewed);
    case 'joiner':
      return join(walk, entry, renewed);
    case 'suspension':
      return walk.state === 'active' ? { ...walk, state: 'suspended' } : walk;
    case 'resumption':
      return walk.state === 'suspended' ? { ...walk, state: 'active' } : walk;
    case 'archival':
      return end(walk, entry, 'archived');
    case 'mover':
    case 'cancel':
      return walk;
  }
}

export function employmentAt(timeline: Timeline, asOf: Instant): Employment {
  const hasJoiner = firstJoiner(timeline) !== undefined;
  if (!hasJoiner && !timeline.withdrawn.some(({ fact }) => fact.kind === 'joiner')) {
    return { state: null, breaks: 0, lastBreakAt: null };
  }
  const due = timeline.entries.filter((entry) => isDue(entry, asOf));
  const instantsOf = (kind: string): Set<number> =>
    new Set(due.filter(({ fact }) => fact.kind === kind).map(({ at }) => at));
  const [joins, leaves] = [instantsOf('joiner'), instantsOf('leaver')];
  const start: Walk = {
    // Someone whose only joiner was withdrawn stays on record.
    state: hasJoiner ? 'pending' : 'deactivated',
    breaks: 0,
    lastBreakAt: null,
    employedByFeed: false,
    barredUntil: -Infinity,
  };
  // A leaver and a joiner at one instant are unbroken employment.
  const { state, breaks, lastBreakAt } = due.reduce(
    (walk, entry) => step(walk, entry, joins.has(entry.at) && leaves.has(entry.at)),
    start,
  );
  return { state, breaks, lastBreakAt };
}
