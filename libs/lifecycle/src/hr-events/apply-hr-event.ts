import { announceWaiting, causeOf } from '../identities/catch-up';
import type { Identity } from '../identities/identity';
import type { CommandOf, HrEvent, HrStatus, Verdict } from '../identities/identity.commands';
import type { Decision } from '../identities/identity.events';
import { isFreeEmail, presentOf, settle, type Cause } from '../identities/settle';
import type { World } from '../identities/world';
import { checkGrowth, outgrows } from '../timeline/attribute-growth';
import { isEmployed } from '../timeline/states';
import { isDue, timelineOf, type Entry } from '../timeline/timeline';
import { hrFact, replacedBy } from './hr-fact';

export const EMAIL_TAKEN = "The email address belongs to someone else, so it does not become this person's.";

const WARNINGS = {
  tooLarge: 'The leaver counts without its attributes, since the person would have too many.',
  stillStarts: 'This leaver is dated before the person starts, so they still will. Cancel the joiner to stop that.',
  overruled: 'An admin deactivated this person, and this joiner does not undo that.',
  noJoinerLeft: "This withdraws the person's only joiner, so they are deactivated. Correct a joiner with a joiner.",
  undatedCorrection:
    'This correction has no date, so it takes effect now and not on the date of the event it replaces.',
};

interface Arrival {
  event: HrEvent;
  identity: Identity;
  entries: Entry[];
  /** Undefined for a cancellation, and for an event that was withdrawn before it arrived. */
  entry: Entry | undefined;
  isLatest: boolean;
  decision: Decision;
}

function isOverruled({ event, isLatest, decision }: Arrival): boolean {
  return event.type === 'joiner' && isLatest && !isEmployed(decision.data.state);
}

function statusOf(arrival: Arrival): HrStatus {
  const { event, identity, entry, isLatest, decision } = arrival;
  const { data, personal } = decision;
  if (event.type === 'cancel') return replacedBy(event, identity) ? 'applied' : 'waiting';
  if (entry === undefined || isOverruled(arrival)) return 'superseded';
  if (data.state === null) return 'waiting';
  if (!isDue(entry, data.asOf)) return 'scheduled';
  if (data.state === 'pending') return event.type === 'mover' ? 'waiting' : 'superseded';
  const sameProfile = JSON.stringify(identity.profile) === JSON.stringify(personal?.profile);
  return isLatest || data.eventType !== null || !sameProfile ? 'applied' : 'superseded';
}

function warningsOf(arrival: Arrival, world: World): string[] {
  const { event, identity, entries, entry, decision } = arrival;
  const { email } = event.profile;
  const replaced = event.type === 'cancel' ? undefined : replacedBy(event, identity);
  const joins = (among: Entry[]): boolean => among.some(({ fact }) => fact.kind === 'joiner');
  const beforeJoiner = entry !== undefined && joins(entries.slice(entries.indexOf(entry)));
  return [
    typeof email === 'string' && !isFreeEmail(identity, email, world) && EMAIL_TAKEN,
    event.type === 'leaver' && decision.data.state === 'pending' && beforeJoiner && WARNINGS.stillStarts,
    isOverruled(arrival) && WARNINGS.overruled,
    replaced?.kind === 'joiner' && !joins(entries) && WARNINGS.noJoinerLeft,
    replaced?.dated === true && entry?.fact.dated !== true && WARNINGS.undatedCorrection,
  ].filter((warning) => warning !== false);
}

function apply(identity: Identity, command: CommandOf<'hr-event'>, world: World): Verdict {
  const { event } = command;
  const fact = hrFact(command, identity, world);
  const present = presentOf(identity, world);
  const { entries } = timelineOf([...identity.facts, fact]);
  const entry = entries.find((other) => other.fact === fact);
  const due = entry !== undefined && isDue(entry, present);
  const isLatest = due && entries.findLast((other) => isDue(other, present)) === entry;
  // A joiner or leaver that changes nothing is no second one.
  const cause: Cause = due
    ? { ...causeOf(entry), always: isLatest && fact.kind === 'mover' && identity.state !== 'pending' }
    : { channel: fact.channel, actor: fact.actor, reason: fact.reason };
  const decision = settle(identity, { ...cause, facts: [fact], externalId: event.personId }, world);
  const arrival = { event, identity, entries, entry, isLatest, decision };
  return {
    events: [decision, ...announceWaiting(identity, decision, world)],
    status: statusOf(arrival),
    warnings: warningsOf(arrival, world),
  };
}

export function applyHrEvent(identity: Identity, command: CommandOf<'hr-event'>, world: World): Verdict {
  const { event } = command;
  if (event.type !== 'leaver' || !outgrows(identity.facts, event.attributes)) {
    checkGrowth(identity.facts, event.attributes);
    return apply(identity, command, world);
  }
  const verdict = apply(identity, { ...command, event: { ...event, attributes: {} } }, world);
  return { ...verdict, warnings: [...(verdict.warnings ?? []), WARNINGS.tooLarge] };
}

/** For the person whom an event named by mistake, when its correction names someone else. */
export function withdrawHrEvent(identity: Identity, command: CommandOf<'hr-event'>, world: World): Decision {
  const event = { ...command.event, type: 'cancel' as const, attributes: {}, profile: {} };
  const fact = hrFact({ ...command, event }, identity, world);
  return settle(identity, { channel: fact.channel, actor: fact.actor, facts: [fact] }, world);
}
