import type { Actor, Instant } from '@tenure/platform/runtime';
import { sameJson } from '@tenure/rules';
import { type Action, actionsBetween } from '../access/actions';
import { describeAccess } from '../access/describe-access';
import { reconcileSources, type Situation } from '../access/reconcile-sources';
import type { Source } from '../access/source';
import { employmentAt } from '../timeline/employment';
import type { Channel, Fact } from '../timeline/fact';
import { particularsAt } from '../timeline/particulars';
import { isEmployed } from '../timeline/states';
import { isDue, type Timeline, timelineOf } from '../timeline/timeline';
import type { Identity } from './identity';
import type { Decision, LifecycleEventType } from './identity.events';
import type { World } from './world';

/** What prompts a decision. */
export interface Cause {
  channel: Channel;
  /** The event's name, unless it turns out to be a joiner, mover or leaver. */
  name?: Decision['type'];
  facts?: Fact[];
  externalId?: string | null;
  /** The person's sources with the command's own grants and removals. */
  sources?: Source[];
  justifications?: Record<string, string>;
  /** Which lifecycle event it is if it changes the person. */
  eventType?: LifecycleEventType;
  /** It is that lifecycle event even if it changes nothing. */
  always?: boolean;
  effectiveAt?: Instant | null;
  /** For acting on facts that fell due one after another. */
  asOf?: Instant;
  actor?: Actor;
  reason?: string | null;
  /** Further data of the event. */
  marks?: Pick<Partial<Decision['data']>, 'id' | 'storedAt' | 'absorbed'>;
}

const NAMES = { joiner: 'identity.joined', mover: 'identity.moved', leaver: 'identity.left' } as const;

function hasLeft(identity: Identity, situation: Situation): boolean {
  if (!isEmployed(identity.state) || situation.state === 'pending') return false;
  return !isEmployed(situation.state) || situation.breaks > identity.breaks;
}

function eventTypeOf(identity: Identity, situation: Situation, cause: Cause): LifecycleEventType | null {
  if (situation.state === null || (identity.state === null && situation.state === 'pending')) return null;
  if (hasLeft(identity, situation)) return 'leaver';
  if (!isEmployed(identity.state) && isEmployed(situation.state)) return 'joiner';
  const changed = identity.state !== situation.state || !sameJson(identity.attributes, situation.attributes);
  if (!changed && cause.always !== true) return null;
  return (
    cause.eventType ?? (identity.state !== situation.state && situation.state === 'deactivated' ? 'leaver' : 'mover')
  );
}

function snapshotOf(
  identity: Identity,
  situation: Situation,
  eventType: LifecycleEventType | null,
  actions: Action[],
  world: World,
): Decision['data']['snapshot'] {
  if (!isEmployed(identity.state) || eventType === null) return null;
  const left = hasLeft(identity, situation);
  const onlyPausedOrResumed = isEmployed(situation.state) && identity.state !== situation.state;
  const loses = actions.some(({ type }) => type === 'revoke' || type === 'schedule_revoke');
  if (!left && !loses && (eventType !== 'mover' || onlyPausedOrResumed)) return null;
  return {
    type: left ? 'PreLeaver' : 'PreMover',
    assignments: describeAccess(identity.sources, identity.state, world.rules),
  };
}

function nameOf(cause: Cause, { eventType, snapshot }: Decision['data']): Decision['type'] {
  if (snapshot !== null) return snapshot.type === 'PreLeaver' ? NAMES.leaver : NAMES.mover;
  return cause.name ?? (eventType === null ? 'identity.noted' : NAMES[eventType]);
}

function nextWake(timeline: Timeline, sources: Source[], asOf: Instant): Instant | null {
  const nextFact = timeline.entries.find((entry) => !isDue(entry, asOf))?.at ?? Infinity;
  const next = sources.reduce((soonest, { lapsesAt }) => Math.min(soonest, lapsesAt ?? Infinity), nextFact);
  return next === Infinity ? null : next;
}

function justificationsOf(sources: Source[], known: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(known).filter(([id]) => sources.some((source) => source.id === id)));
}

export function presentOf(identity: Identity, world: World): Instant {
  // Replicas' clocks differ, and what has been acted on must not become the future again.
  return Math.max(world.now, identity.asOf);
}

export function isFreeEmail(identity: Identity, email: string, world: World): boolean {
  return email === identity.profile.email || (world.holderOfEmail(email) ?? identity.id) === identity.id;
}

/** The one decision: works out from all facts what the person is and should hold, and records the difference. */
export function settle(identity: Identity, cause: Cause, world: World): Decision {
  const { facts = [], asOf = presentOf(identity, world), externalId = identity.externalId } = cause;
  const timeline = timelineOf([...identity.facts, ...facts]);
  const situation: Situation = {
    ...employmentAt(timeline, asOf),
    ...particularsAt(timeline, asOf, (email) => isFreeEmail(identity, email, world)),
    asOf,
    effectiveAt: cause.effectiveAt ?? asOf,
    rewritten: facts.some(
      (fact) => fact !== timeline.entries.findLast((entry) => isDue(entry, asOf))?.fact || fact.replaces !== undefined,
    ),
  };
  const { state, attributes, profile } = situation;
  const { sources, setAside } = reconcileSources(identity, cause.sources ?? identity.sources, situation, world);
  const eventType = eventTypeOf(identity, situation, cause);
  const actions = actionsBetween(identity.sources, sources);
  const activeSince = situation.breaks > identity.breaks ? null : identity.activeSince;
  const data: Decision['data'] = {
    id: world.newId(),
    ...cause.marks,
    eventType,
    channel: cause.channel,
    actor: cause.actor ?? world.actor,
    effectiveAt: situation.effectiveAt,
    asOf,
    wakeAt: state === null ? null : nextWake(timeline, sources, asOf),
    rulesVersion: world.rules.version,
    stateBefore: identity.state,
    state,
    activeSince: state === 'active' ? (activeSince ?? world.now) : null,
    breaks: situation.breaks,
    sources,
    setAside,
    actions,
    snapshot: snapshotOf(identity, situation, eventType, actions, world),
  };
  return {
    type: nameOf(cause, data),
    data,
    personal: {
      facts,
      externalId,
      // Until there is a user, nobody is kept from having the address.
      profile: state === null ? identity.profile : profile,
      attributes,
      attributesBefore: eventType === null || identity.state === null ? null : identity.attributes,
      reason: cause.reason ?? null,
      justifications: justificationsOf([...sources, ...(setAside?.sources ?? [])], {
        ...identity.justifications,
        ...cause.justifications,
      }),
    },
  };
}
