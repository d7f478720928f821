import type { Actor, Instant } from '@tenure/platform/runtime';
import { accountsAhead } from '../access/accounts-ahead';
import { actionsBetween } from '../access/actions';
import { describeAccess } from '../access/describe-access';
import { reconcileSources } from '../access/reconcile-sources';
import type { Situation } from '../access/situation';
import type { Source } from '../access/source';
import { locksOut } from '../brake/locks-out';
import { departureOf } from '../departures/departure';
import { leaverCategory } from '../lifecycle-events/leaver-reasons';
import { describeLinks } from '../links/describe-links';
import type { Link } from '../links/link';
import type { Machine } from '../machines/machine';
import { withoutBasis, withSchedule, type Schedule } from '../scheduled-transitions/schedule';
import { withholdingActions } from '../separation-of-duties/separate-duties';
import type { KeptRecord } from '../statements/statement';
import { employmentAt } from '../timeline/employment';
import type { Channel, Fact } from '../timeline/fact';
import { feedsOf } from '../timeline/feeds';
import { particularsAt } from '../timeline/particulars';
import { stateName } from '../timeline/states';
import { isDue, timelineOf, type Timeline } from '../timeline/timeline';
import { markAccessOnly } from './access-only';
import { classify } from './classify';
import type { Identity } from './identity';
import { ACCESS_EVENTS, type Decision, type LifecycleEventType } from './identity.events';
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
  links?: Link[];
  machine?: Machine;
  record?: KeptRecord;
  justifications?: Record<string, string>;
  /** Sources whose removal by a policy change has passed the brake. */
  releases?: string[];
  /** A scheduled transition as it now stands. */
  schedule?: Schedule;
  /** Which lifecycle event it is if it changes the person. */
  eventType?: LifecycleEventType;
  /** It is that lifecycle event even if it changes nothing. */
  always?: boolean;
  effectiveAt?: Instant | null;
  actor?: Actor;
  reason?: string | null;
  /** Further data of the event. */
  marks?: Pick<Partial<Decision['data']>, 'id' | 'storedAt' | 'absorbed' | 'assets'>;
}

export function presentOf(identity: Identity, world: World): Instant {
  // Replicas' clocks differ, and what has been acted on must not become the future again.
  return Math.max(world.asOf ?? world.now, identity.asOf);
}

export function isFreeEmail(identity: Identity, email: string, world: World): boolean {
  return email === identity.profile.email || (world.holderOfEmail(email) ?? identity.id) === identity.id;
}

function situationOf(identity: Identity, timeline: Timeline, cause: Cause, world: World): Situation {
  const asOf = presentOf(identity, world);
  const employment = employmentAt(timeline, asOf);
  const latest = timeline.entries.findLast((entry) => isDue(entry, asOf))?.fact;
  // An undo or a correction can lead back to a state that has since been removed.
  const stillKnown = world.rules.machine.states.some(({ name }) => name === employment.customState);
  return {
    ...employment,
    customState: stillKnown ? employment.customState : null,
    ...particularsAt(timeline, asOf, (email) => isFreeEmail(identity, email, world)),
    asOf,
    effectiveAt: cause.effectiveAt ?? asOf,
    rewritten: cause.facts?.some((fact) => fact !== latest || fact.replaces !== undefined) ?? false,
    undoing: cause.facts?.some(({ undoes }) => undoes !== undefined) ?? false,
    releases: cause.releases ?? [],
  };
}

function signsInSince(identity: Identity, situation: Situation, { rules, now }: World): Instant | null {
  if (!rules.machine.states.some(({ name, can_sign_in }) => can_sign_in && name === stateName(situation))) return null;
  return situation.breaks > identity.breaks ? now : (identity.signsInSince ?? now);
}

function earliest(instants: (Instant | null | undefined)[]): Instant | null {
  const first = instants.reduce<Instant>((soonest, instant) => Math.min(soonest, instant ?? Infinity), Infinity);
  return first === Infinity ? null : first;
}

function nextTurn({ entries }: Timeline, asOf: Instant): Pick<Decision['data'], 'next'> {
  for (const entry of entries) {
    const { kind: type } = entry.fact;
    if ((type === 'joiner' || type === 'leaver') && !isDue(entry, asOf)) return { next: { type, at: entry.at } };
  }
  return {};
}

function justificationsOf(sources: { id: string }[], known: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(known).filter(([id]) => sources.some((source) => source.id === id)));
}

/** The one decision: works out from all facts what the person is and should hold, and records the difference. */
export function settle(identity: Identity, cause: Cause, world: World): Decision {
  const { facts = [], externalId = identity.externalId, actor = world.actor, reason = null, schedule } = cause;
  const timeline = timelineOf([...identity.facts, ...facts]);
  const situation = situationOf(identity, timeline, cause, world);
  const { state, customState, attributes, profile, asOf } = situation;
  const { machine = identity.machine } = cause;
  const held = { sources: cause.sources ?? identity.sources, links: cause.links ?? identity.links };
  const { sources, links, withheld, setAside } = reconcileSources({ ...identity, machine }, held, situation, world);
  const actions = [
    ...actionsBetween(identity.sources, sources),
    ...withholdingActions(identity.withheld, withheld, world.rules),
  ];
  const linksChanged =
    links.length !== identity.links.length || links.some((link, index) => link !== identity.links[index]);
  const { name, eventType, snapshotType } = classify(identity, situation, cause, actions);
  if (ACCESS_EVENTS.includes(name) && (facts.length > 0 || cause.record || schedule || cause.marks || snapshotType))
    throw new Error(`Later decisions would not read what this ${name} records.`);
  const category = eventType === 'leaver' ? leaverCategory(reason, actor) : undefined;
  const ahead = accountsAhead(timeline, links, situation, world);
  const schedules = withSchedule(identity.schedules, schedule, reason);
  const departure = departureOf(identity, state, actor, world.now);
  const wakeAt = earliest([
    timeline.entries.find((entry) => !isDue(entry, asOf))?.at,
    withoutBasis(schedules, attributes) ? asOf : schedules[0]?.schedule.at,
    ahead.from,
    ...sources.map(({ lapsesAt }) => lapsesAt),
    ...links.map(({ expiresAt }) => expiresAt),
  ]);
  return markAccessOnly(identity, {
    type: name,
    data: {
      id: world.newId(),
      ...cause.marks,
      eventType,
      channel: cause.channel,
      actor,
      ...(world.operationId !== null && { operationId: world.operationId }),
      ...(category && { category }),
      ...(schedule && { schedule }),
      ...(ahead.entitlementIds.length > 0 && { accountsAhead: ahead.entitlementIds }),
      effectiveAt: situation.effectiveAt,
      asOf,
      wakeAt: state === null ? null : wakeAt,
      rulesVersion: world.rules.version,
      stateBefore: stateName(identity),
      state,
      customState,
      signsInSince: signsInSince(identity, situation, world),
      breaks: situation.breaks,
      feeds: feedsOf(timeline, asOf),
      sources,
      ...(links.length > 0 && { links }),
      ...(linksChanged && { linksChanged }),
      ...(withheld.length > 0 && { withheld }),
      ...(machine && { machine }),
      ...(departure && { departure }),
      ...(identity.legalHold && { legalHold: true }),
      ...(actor.type !== 'system' && locksOut(identity, situation) && { locksOut: true }),
      ...nextTurn(timeline, asOf),
      setAside,
      actions,
      snapshot: snapshotType && {
        type: snapshotType,
        assignments: describeAccess(identity.sources, identity.state, world.rules),
        memberships: describeLinks(identity.links, world.rules),
      },
    },
    personal: {
      facts,
      ...(cause.record && { record: cause.record }),
      externalId,
      // Until there is a user, nobody is kept from having the address.
      profile: state === null ? identity.profile : profile,
      attributes,
      attributesBefore: eventType === null || identity.state === null ? null : identity.attributes,
      reason: reason || (category ?? null),
      justifications: justificationsOf([sources, links, setAside?.sources ?? [], setAside?.links ?? []].flat(), {
        ...identity.justifications,
        ...cause.justifications,
      }),
    },
  });
}
