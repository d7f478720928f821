import { conflict, DAY, instantOf } from '@tenure/platform/runtime';
import { evolve, type Identity } from '../identities/identity';
import type { CommandOf, IdentityCommand, Verdict } from '../identities/identity.commands';
import type { Decision } from '../identities/identity.events';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import { cancelSchedule } from '../scheduled-transitions/edit-schedules';
import type { Channel } from '../timeline/fact';
import { isDue, timelineOf } from '../timeline/timeline';
import { archive } from './archive';
import { ERASED, type Departure } from './departure';

const NOTICE = 30 * DAY;

export function isComingBack({ facts, asOf }: Identity): boolean {
  return timelineOf(facts).entries.some((entry) => entry.fact.kind === 'joiner' && !isDue(entry, asOf));
}

/** The event has no personal part. Appending it destroys the key of all the others. */
export function erase(identity: Identity, world: World, channel: Channel = 'api'): Verdict {
  if (identity.state !== 'archived') throw conflict('invalid_state', 'Only an archived identity can be erased.');
  if (identity.legalHold) throw conflict('legal_hold', 'This identity is under a legal hold.');
  if (isComingBack(identity)) throw conflict('invalid_state', 'This person has a rehire coming. Cancel that first.');
  const cancelled: Decision[] = [];
  for (const { schedule } of identity.schedules) {
    cancelled.push(...(cancelSchedule(cancelled.reduce(evolve, identity), schedule.id, world).events as Decision[]));
  }
  const { data } = settle(cancelled.reduce(evolve, identity), { channel, links: [] }, world);
  const tombstone = {
    customState: ERASED,
    wakeAt: null,
    next: undefined,
    setAside: null,
    feeds: [],
    erases: identity.absorbed,
  };
  return { events: [...cancelled, { type: 'identity.erased', data: { ...data, ...tombstone }, personal: null }] };
}

/** A hold also withdraws a date of erasure, so that a new warning comes after it. */
export function setLegalHold(identity: Identity, { held, reason }: CommandOf<'legal-hold'>, world: World): Verdict {
  if (identity.legalHold === held)
    throw conflict('invalid_state', held ? 'This identity is under a legal hold already.' : 'There is no legal hold.');
  const name = held ? 'identity.hold-placed' : 'identity.hold-lifted';
  return {
    events: [
      settle(
        { ...identity, legalHold: held, departure: withoutDate(identity.departure) },
        { channel: 'api', name, reason },
        world,
      ),
    ],
  };
}

function withoutDate(departure: Departure | undefined): Departure | undefined {
  return departure && { ...departure, erasesAt: undefined };
}

/** One step of the tenant's retention rules. It does nothing for someone who is held, is back, or is coming back. */
export function retain(identity: Identity, { step }: CommandOf<'retain'>, world: World): Verdict {
  const { departure, state } = identity;
  if (departure === undefined || identity.legalHold || isComingBack(identity)) return { events: [] };
  const noted = (name: Decision['type'], next: Departure | undefined): Verdict => ({
    events: [settle({ ...identity, departure: next }, { channel: 'schedule', name }, world)],
  });
  if (state !== 'archived')
    return step === 'archive'
      ? archive(identity, { type: 'archive', userId: identity.id, reason: 'retention' }, world)
      : { events: [] };
  if (departure.erasesAt === undefined)
    return step === 'warn'
      ? noted('identity.erasure-announced', { ...departure, erasesAt: world.now + NOTICE })
      : { events: [] };
  if (step === 'reprieve') return noted('identity.erasure-withdrawn', withoutDate(departure));
  return step === 'erase' ? erase(identity, world, 'schedule') : { events: [] };
}

/**
 * A tombstone keeps its hashed keys, so that old news does not bring the person back. A joiner that lies after the
 * erasure, or an admin, makes a new identity, which takes them over.
 */
export function startsAnew(command: IdentityCommand, { asOf }: Identity): boolean {
  const isLater = (date: string | null | undefined): boolean => typeof date === 'string' && instantOf(date) > asOf;
  if (command.type === 'statement')
    return (
      command.statement.channel === 'scim' ||
      (command.statement.standing !== 'gone' && isLater(command.statement.start))
    );
  if (command.type !== 'hr-event') return true;
  const { type, effectiveAt, occurredAt } = command.event;
  return type === 'joiner' && ((effectiveAt ?? occurredAt) === null || isLater(effectiveAt ?? occurredAt));
}

/** Tenure sends these of its own accord, so finding the person erased is no error. */
const MOOT_ONCE_ERASED: IdentityCommand['type'][] = [
  'wake',
  'undo',
  'reevaluate',
  'retain',
  'set-deadline',
  'hand-over',
  'withdraw',
  'adopt',
  'unadopt',
];

export function verdictOnErased(command: IdentityCommand): Verdict {
  if (command.type === 'hr-event' || (command.type === 'statement' && command.userId === undefined)) {
    return { events: [], status: 'superseded', effect: 'skipped', warnings: ['This person has been erased.'] };
  }
  if (MOOT_ONCE_ERASED.includes(command.type)) return { events: [] };
  throw conflict('erased', 'This identity has been erased.');
}
