import { SYSTEM_ACTOR } from '@tenure/platform/runtime';
import type { Fact } from '../timeline/fact';
import { effectiveInstant, type Entry, isDue, timelineOf } from '../timeline/timeline';
import { evolve, type Identity } from './identity';
import type { Decision, LifecycleEventType } from './identity.events';
import { type Cause, presentOf, settle } from './settle';
import type { World } from './world';

export function eventTypeOfFact({ kind }: Fact): LifecycleEventType {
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

export function settleEach(identity: Identity, causes: Cause[], world: World): Decision[] {
  let current = identity;
  return causes.map((cause) => {
    const decision = settle(current, cause, world);
    current = evolve(current, decision);
    return decision;
  });
}

/**
 * Acts on what has fallen due, instant by instant. Every command starts with this, so that a late timer changes
 * no outcome; and a timer only prompts it, since the person may have moved back since the timer was set.
 */
export function catchUp(identity: Identity, world: World): Decision[] {
  const present = presentOf(identity, world);
  if (identity.wakeAt === null || identity.wakeAt > present) return [];
  const due = timelineOf(identity.facts).entries.filter(
    (entry) => !isDue(entry, identity.asOf) && isDue(entry, present),
  );
  const causes = [...Map.groupBy(due, ({ at }) => at)].map(([at, together]) => ({
    // Of several facts at one instant, a joiner speaks for all, else a leaver, else the first mover.
    ...causeOf(together.reduce((chosen, entry) => (entry.fact.kind === 'joiner' ? entry : chosen))),
    asOf: at,
  }));
  const decisions = settleEach(identity, causes, world);
  const after = decisions.reduce(evolve, identity);
  if (after.wakeAt === null || after.wakeAt > present) return decisions;
  return [
    ...decisions,
    settle(after, { name: 'identity.sources-lapsed', channel: 'schedule', actor: SYSTEM_ACTOR }, world),
  ];
}

/** Gives the movers and leavers that waited for their joiner their lifecycle events. The joiner has acted on them. */
export function announceWaiting(before: Identity, joined: Decision, world: World): Decision[] {
  if (before.state !== null || joined.data.eventType === null || before.facts.length === 0) return [];
  const waited = timelineOf(before.facts).entries.filter((entry) => isDue(entry, joined.data.asOf));
  return settleEach(evolve(before, joined), waited.map(causeOf), world);
}
