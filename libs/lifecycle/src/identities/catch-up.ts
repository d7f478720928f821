import { SYSTEM_ACTOR, type Instant } from '@tenure/platform/runtime';
import { recordSchedule, runSchedule } from '../scheduled-transitions/run-schedule';
import { withoutBasis } from '../scheduled-transitions/schedule';
import type { Fact } from '../timeline/fact';
import { effectiveInstant, isDue, timelineOf, type Entry } from '../timeline/timeline';
import { evolve, type Identity } from './identity';
import type { Decision, LifecycleEventType } from './identity.events';
import { presentOf, settle, type Cause } from './settle';
import type { World } from './world';

function eventTypeOfFact({ kind }: Fact): LifecycleEventType {
  return kind === 'joiner' || kind === 'leaver' ? kind : 'mover';
}

/** The fact's own lifecycle event, in the name of whoever reported it. */
export function causeOf(entry: Entry): Cause {
  const { channel, actor, reason } = entry.fact;
  return {
    channel,
    actor,
    reason,
    eventType: eventTypeOfFact(entry.fact),
    always: true,
    effectiveAt: effectiveInstant(entry),
  };
}

/** The decision on whatever falls due first: the facts of one instant, or else a scheduled transition. */
function nextDue(identity: Identity, present: Instant, world: World): Decision | null {
  const baseless = withoutBasis(identity.schedules, identity.attributes);
  if (baseless !== undefined) {
    const cancelled = { ...baseless.schedule, status: 'cancelled' } as const;
    return recordSchedule(identity, cancelled, baseless.reason, { ...world, asOf: identity.asOf });
  }
  const { entries } = timelineOf(identity.facts);
  const factsAt = entries.find((entry) => !isDue(entry, identity.asOf))?.at ?? Infinity;
  const [pending] = identity.schedules;
  if (pending !== undefined && pending.schedule.at < factsAt) {
    return pending.schedule.at <= present ? runSchedule(identity, pending, world) : null;
  }
  if (factsAt > present) return null;
  // Of several facts at one instant, a joiner speaks for all, else a leaver, else the first mover.
  const speaker = entries
    .filter(({ at }) => at === factsAt)
    .reduce((chosen, entry) => (entry.fact.kind === 'joiner' ? entry : chosen));
  const operationId = speaker.fact.operationId ?? null;
  return settle(
    identity,
    { ...causeOf(speaker), always: speaker.fact.kind === 'mover' },
    { ...world, asOf: factsAt, operationId },
  );
}

/**
 * Acts on what has fallen due, instant by instant. Every command starts with this, so that a late timer changes
 * no outcome; and a timer only prompts it, since the person may have moved back since the timer was set.
 */
export function catchUp(identity: Identity, given: World): Decision[] {
  const world = { ...given, actor: SYSTEM_ACTOR, operationId: null };
  const present = presentOf(identity, world);
  const decisions: Decision[] = [];
  for (let current = identity; current.wakeAt !== null && current.wakeAt <= present;) {
    const name = current.state === 'pending' ? 'identity.accounts-prepared' : 'identity.sources-lapsed';
    const decision = nextDue(current, present, world) ?? settle(current, { name, channel: 'schedule' }, world);
    decisions.push(decision);
    current = evolve(current, decision);
  }
  return decisions;
}

/** Gives the movers and leavers that waited for their joiner their lifecycle events. The joiner has acted on them. */
export function announceWaiting(before: Identity, joined: Decision, world: World): Decision[] {
  if (before.state !== null || joined.data.eventType === null || before.facts.length === 0) return [];
  const waited = timelineOf(before.facts).entries.filter((entry) => isDue(entry, joined.data.asOf));
  let current = evolve(before, joined);
  return waited.map((entry) => {
    const decision = settle(current, causeOf(entry), world);
    current = evolve(current, decision);
    return decision;
  });
}
