import { conflict, invalid } from '@tenure/platform/runtime';
import { baseOf } from '@tenure/rules';
import { catchUp } from '../identities/catch-up';
import { evolve, type Identity } from '../identities/identity';
import type { CommandOf, Verdict } from '../identities/identity.commands';
import { presentOf } from '../identities/settle';
import type { World } from '../identities/world';
import { isEmployed } from '../timeline/states';
import { knownState } from '../users/transition';
import { carryOut, leaversOf, recordSchedule } from './run-schedule';
import { basisIn, type PendingSchedule, type Schedule } from './schedule';

const MOST_PENDING = 100;
const REASONS = { inactivity: 'inactivity_12mo', subscription: 'subscription_cancelled' };

function newSchedule(
  details: Pick<Schedule, 'target' | 'at' | 'origin'>,
  world: World,
): Schedule & { status: 'pending' } {
  return {
    id: world.newId(),
    ...details,
    from: null,
    leavers: 0,
    madeAt: world.now,
    status: 'pending',
    error: null,
    actor: world.actor,
    operationId: world.operationId,
  };
}

/** Tried on the person as they will then be, so that a return can be scheduled along with the leave before it. */
function checked(identity: Identity, given: Schedule, reason: string | null, world: World): Verdict {
  if (given.at <= presentOf(identity, world)) throw invalid('scheduled_at', 'must be in the future');
  const without = { ...identity, schedules: identity.schedules.filter((other) => other.schedule.id !== given.id) };
  const then = catchUp(without, { ...world, asOf: given.at }).reduce(evolve, without);
  const planned = without.schedules.filter(
    ({ schedule: other }) =>
      other.origin === 'admin' && other.at <= given.at && baseOf(knownState(other.target, world)) === 'deactivated',
  );
  // An edit keeps what was expected at first, or mending a typo would turn a return from leave into a rehire.
  const expected = without.schedules.length === identity.schedules.length && {
    from: then.state,
    leavers: leaversOf(identity) + planned.length,
  };
  const schedule = { ...given, ...expected, target: knownState(given.target, world).name, status: 'pending' } as const;
  carryOut(then, { schedule, reason }, world);
  return { events: [recordSchedule(identity, schedule, reason, world)], scheduleId: schedule.id };
}

function pendingSchedule({ schedules }: Identity, id: string): PendingSchedule {
  const pending = schedules.find(({ schedule }) => schedule.id === id);
  if (pending === undefined)
    throw conflict('invalid_state', 'Only a pending scheduled transition can be changed or cancelled.');
  return pending;
}

export function schedule(identity: Identity, { target, at, reason }: CommandOf<'schedule'>, world: World): Verdict {
  if (identity.schedules.length >= MOST_PENDING) {
    throw conflict('too_many_schedules', `A person can have ${MOST_PENDING} pending transitions at most.`);
  }
  return checked(identity, newSchedule({ target, at, origin: 'admin' }, world), reason, world);
}

export function reschedule(identity: Identity, command: CommandOf<'reschedule'>, world: World): Verdict {
  const pending = pendingSchedule(identity, command.scheduleId);
  const { target = pending.schedule.target, at = pending.schedule.at, reason = pending.reason } = command;
  if (pending.schedule.origin !== 'admin' && target !== pending.schedule.target) {
    throw conflict(
      'invalid_state',
      'Tenure scheduled this one itself, so it can only be put off or cancelled.',
      'target_state',
    );
  }
  return checked(identity, { ...pending.schedule, target, at }, reason, world);
}

export function cancelSchedule(identity: Identity, scheduleId: string, world: World): Verdict {
  const pending = pendingSchedule(identity, scheduleId);
  return { events: [recordSchedule(identity, { ...pending.schedule, status: 'cancelled' }, pending.reason, world)] };
}

/** Sets, moves or with null calls off the one deactivation that a rule of Tenure's has pending for the person. */
export function setDeadline(
  identity: Identity,
  { origin, at, attribute }: CommandOf<'set-deadline'>,
  world: World,
): Verdict {
  const existing = identity.schedules.find((pending) => pending.schedule.origin === origin)?.schedule;
  if (at === null) return existing === undefined ? { events: [] } : cancelSchedule(identity, existing.id, world);
  if (existing?.at === at || !(isEmployed(identity.state) || identity.state === 'pending')) return { events: [] };
  const deadline = {
    ...newSchedule({ target: 'deactivated', at, origin }, world),
    ...(existing && { id: existing.id }),
    ...(attribute && { basis: basisIn(identity.attributes, attribute) }),
  };
  return { events: [recordSchedule(identity, deadline, REASONS[origin], world)] };
}
