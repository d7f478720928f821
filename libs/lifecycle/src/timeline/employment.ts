import type { Instant } from '@tenure/platform/runtime';
import { hasGone, type State } from '@tenure/rules';
import { isEmployed, type Standing } from './states';
import { firstJoiner, isDue, type Entry, type Timeline } from './timeline';

export interface Employment extends Standing {
  /** How often employment has ended. Access from before a break does not outlive it. */
  breaks: number;
  lastBreakAt: number | null;
}

interface Walk extends Employment {
  state: State;
  /** What the next joiner makes of the person. A suspension outlasts a start date that is corrected to after it. */
  startsAs: Standing & { state: State };
  /** An admin ended the employment, and no feed has said so too. */
  endedByAdmin: boolean;
  barredUntil: number;
}

const ACTIVE = { state: 'active', customState: null } as const;

function end(walk: Walk, { at, fact }: Entry, state: State): Walk {
  const customState = state === 'archived' ? null : (fact.customState ?? null);
  const ended: Walk = { ...walk, state, customState, startsAs: ACTIVE };
  return isEmployed(walk.state) || walk.state === 'pending'
    ? { ...ended, breaks: walk.breaks + 1, lastBreakAt: at }
    : ended;
}

function leave(walk: Walk, entry: Entry, renewed: boolean): Walk {
  if (entry.fact.repeats === true && hasGone(walk.state)) return walk;
  const { feed, barsJoinersUntil = walk.barredUntil } = entry.fact;
  const ended = end(walk, entry, walk.state === 'archived' ? 'archived' : 'deactivated');
  if (feed === null) return { ...ended, endedByAdmin: true, barredUntil: barsJoinersUntil };
  if (entry.fact.barsJoinersUntil !== undefined) return { ...ended, barredUntil: barsJoinersUntil };
  return renewed || walk.state === 'pending' ? walk : { ...ended, endedByAdmin: false };
}

function admits(walk: Walk, { fact, at, firstSaidAt }: Entry, renewed: boolean): boolean {
  if (isEmployed(walk.state) || fact.repeats === true) return false;
  if (fact.feed === null) return true;
  if (Math.min(at, firstSaidAt) <= walk.barredUntil) return false;
  // A feed that never said "leaver" and gives no new start date only repeats itself, and undoes no admin's decision.
  return !walk.endedByAdmin || (fact.dated === true && !renewed);
}

function step(walk: Walk, entry: Entry, renewed: boolean): Walk {
  switch (entry.fact.kind) {
    case 'leaver':
      return leave(walk, entry, renewed);
    case 'joiner': {
      if (!admits(walk, entry, renewed)) return walk;
      return { ...walk, ...(entry.fact.feed === null ? ACTIVE : walk.startsAs), endedByAdmin: false };
    }
    case 'suspension':
    case 'resumption': {
      const { kind, customState = null, repeats } = entry.fact;
      if (repeats) return walk;
      const standing = { state: kind === 'suspension' ? 'suspended' : 'active', customState } as const;
      if (walk.state === 'pending') return { ...walk, startsAs: standing };
      return isEmployed(walk.state) ? { ...walk, ...standing } : walk;
    }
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
    return { state: null, customState: null, breaks: 0, lastBreakAt: null };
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
    customState: null,
    startsAs: ACTIVE,
    endedByAdmin: false,
    barredUntil: -Infinity,
  };
  // A leaver and a joiner at one instant are unbroken employment.
  const { state, customState, breaks, lastBreakAt } = due.reduce(
    (walk, entry) => step(walk, entry, joins.has(entry.at) && leaves.has(entry.at)),
    start,
  );
  return { state, customState, breaks, lastBreakAt };
}
