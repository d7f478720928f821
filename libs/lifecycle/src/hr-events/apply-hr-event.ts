import { dateShape, instantOf } from '@tenure/platform/runtime';
import { announceWaiting, causeOf } from '../identities/catch-up';
import type { Identity } from '../identities/identity';
import type { CommandOf, HrEvent, HrStatus, Verdict } from '../identities/identity.commands';
import type { Decision } from '../identities/identity.events';
import { type Cause, isFreeEmail, presentOf, settle } from '../identities/settle';
import type { World } from '../identities/world';
import { type Fact, receipt, type When } from '../timeline/fact';
import { withoutEmail } from '../timeline/particulars';
import { type Entry, isDue, timelineOf } from '../timeline/timeline';

const EMAIL_TAKEN = 'The email address belongs to someone else, so the event counts without it.';
const STILL_STARTS =
  'This leaver is dated before the person starts, so they still will. Cancel the joiner to stop that.';

function whenOf(event: HrEvent, identity: Identity, world: World): When {
  const text = event.effectiveAt ?? event.occurredAt;
  if (text === null) {
    const first = event.type === 'joiner' && identity.facts.every(({ kind }) => kind !== 'joiner');
    const corrected = identity.facts.find(({ feed, id }) => feed === event.source && id === event.replaces);
    const atOrigin = first || (event.type === 'joiner' && corrected?.when.type === 'origin');
    return atOrigin ? { type: 'origin' } : receipt(identity.facts, presentOf(identity, world));
  }
  if (dateShape(text) === 'instant') return { type: 'instant', at: instantOf(text) };
  return { type: 'local', text, zone: event.timeZone, tenantZone: world.rules.timeZone };
}

function factOf({ event, channel }: CommandOf<'hr-event'>, identity: Identity, world: World): Fact {
  return {
    feed: event.source,
    id: event.id,
    kind: event.type,
    when: whenOf(event, identity, world),
    channel,
    actor: { type: 'feed', id: event.source },
    attributes: event.attributes,
    profile: event.profile,
    reason: event.reason,
    ...(event.occurredAt !== null && { occurredAt: instantOf(event.occurredAt, event.timeZone ?? 'UTC') }),
    ...(event.effectiveAt !== null && { dated: true }),
    ...(event.replaces !== null && { replaces: event.replaces }),
  };
}

/** @param entry undefined for a cancellation, and for an event that was withdrawn before it arrived */
function statusOf(identity: Identity, fact: Fact, entry: Entry | undefined, { data, personal }: Decision): HrStatus {
  if (fact.kind === 'cancel') {
    return identity.facts.some(({ feed, id }) => feed === fact.feed && id === fact.replaces) ? 'applied' : 'waiting';
  }
  if (entry === undefined) return 'superseded';
  if (data.state === null) return 'waiting';
  if (!isDue(entry, data.asOf)) return 'scheduled';
  if (data.state === 'pending') return fact.kind === 'mover' ? 'waiting' : 'superseded';
  const sameProfile = JSON.stringify(identity.profile) === JSON.stringify(personal?.profile);
  return data.eventType === null && sameProfile ? 'superseded' : 'applied';
}

export function applyHrEvent(identity: Identity, command: CommandOf<'hr-event'>, world: World): Verdict {
  const given = factOf(command, identity, world);
  const present = presentOf(identity, world);
  const { entries } = timelineOf([...identity.facts, given]);
  const entry = entries.find(({ fact }) => fact === given);
  const due = entry !== undefined && isDue(entry, present);
  const taken = typeof given.profile.email === 'string' && !isFreeEmail(identity, given.profile.email, world);
  // An address that is taken today may be free by the day on which a future event falls due.
  const fact = taken && due ? withoutEmail(given) : given;

  const isLatest = entries.findLast((other) => isDue(other, present)) === entry;
  const cause: Cause = due
    ? { ...causeOf(entry), always: isLatest && identity.state !== 'pending' }
    : { channel: fact.channel, actor: fact.actor, reason: fact.reason };
  const decision = settle(identity, { ...cause, facts: [fact], externalId: command.event.personId }, world);
  const status = statusOf(identity, fact, entry, decision);
  const beforeStart =
    fact.kind === 'leaver' &&
    decision.data.state === 'pending' &&
    entry !== undefined &&
    entries.slice(entries.indexOf(entry)).some((later) => later.fact.kind === 'joiner');
  return {
    events: [decision, ...announceWaiting(identity, decision, world)],
    status,
    warnings: [...(taken ? [EMAIL_TAKEN] : []), ...(beforeStart ? [STILL_STARTS] : [])],
  };
}
