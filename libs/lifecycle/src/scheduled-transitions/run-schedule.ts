import { conflict, DomainError, present } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import type { Identity } from '../identities/identity';
import type { Decision } from '../identities/identity.events';
import { settle } from '../identities/settle';
import type { World } from '../identities/world';
import type { Fact } from '../timeline/fact';
import { isEmployed, stateName } from '../timeline/states';
import { isDue, timelineOf } from '../timeline/timeline';
import { adminLeaver } from '../users/admin-fact';
import { knownState, transition } from '../users/transition';
import type { PendingSchedule, Schedule } from './schedule';

const NAMES = {
  pending: 'identity.transition-scheduled',
  cancelled: 'identity.schedule-cancelled',
  failed: 'identity.schedule-failed',
} as const;

export function recordSchedule(
  identity: Identity,
  schedule: Schedule & { status: keyof typeof NAMES },
  reason: string | null,
  world: World,
  facts: Fact[] = [],
): Decision {
  return settle(identity, { name: NAMES[schedule.status], channel: 'schedule', schedule, reason, facts }, world);
}

export function leaversOf({ facts, asOf }: Identity): number {
  return timelineOf(facts).entries.filter((entry) => entry.fact.kind === 'leaver' && isDue(entry, asOf)).length;
}

/** The very transition that an admin would make at that instant. It throws the refusal that they would get. */
export function carryOut(identity: Identity, { schedule, reason }: PendingSchedule, given: World): Decision {
  const world = { ...given, asOf: schedule.at, actor: schedule.actor, operationId: schedule.operationId };
  // A planned return from leave must not rehire someone who has left meanwhile.
  if (
    !isEmployed(identity.state) &&
    (identity.state !== schedule.from || leaversOf(identity) > schedule.leavers) &&
    knownState(schedule.target, world).access !== 'revoke'
  ) {
    const message = `This person is ${String(stateName(identity))} by then, for a reason that this schedule did not foresee. It rehires nobody.`;
    throw conflict('invalid_transition', message);
  }
  if (schedule.origin === 'inactivity' && (identity.signsInSince ?? 0) > schedule.madeAt) {
    throw conflict('invalid_transition', 'This person has come back to work since they were warned.');
  }
  const more = { channel: 'schedule', schedule: { ...schedule, status: 'executed' } } as const;
  return present(
    transition(identity, { target: schedule.target, reason }, world, more).events[0],
    'the transition',
  ) as Decision;
}

export function runSchedule(identity: Identity, pending: PendingSchedule, world: World): Decision {
  try {
    return carryOut(identity, pending, world);
  } catch (error) {
    if (!(error instanceof DomainError)) throw error;
    const { schedule, reason } = pending;
    // Tenure's own schedules only ever end employment, and nobody need be told that it had ended already.
    const status = schedule.origin === 'admin' ? 'failed' : 'cancelled';
    const then = { ...world, asOf: schedule.at };
    // The end date counts after all if what had ended the employment before it is undone.
    const endsIt = hasGone(identity.state) && knownState(schedule.target, world).access === 'revoke';
    const facts = endsIt
      ? [
          adminLeaver(
            identity,
            { ...then, operationId: schedule.operationId },
            { reason, channel: 'schedule', repeats: true },
          ),
        ]
      : [];
    return recordSchedule(identity, { ...schedule, status, error: error.message }, reason, then, facts);
  }
}
