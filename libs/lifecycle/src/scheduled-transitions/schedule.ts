import { derivedId, type Actor, type Instant } from '@tenure/platform/runtime';
import { valueAt, type Attributes, type State } from '@tenure/rules';

export const SCHEDULE_STATUSES = ['pending', 'executed', 'failed', 'cancelled'] as const;
export const SCHEDULE_ORIGINS = ['admin', 'inactivity', 'subscription'] as const;

/** A transition that waits for its instant. Its reason is sealed with the event that carries it. */
export interface Schedule {
  id: string;
  target: string;
  /** The built-in state that the person was expected to be in by then. */
  from: State | null;
  /** How many leavers were known or planned by an admin when it was made. After a further one it rehires nobody. */
  leavers: number;
  madeAt: Instant;
  at: Instant;
  origin: (typeof SCHEDULE_ORIGINS)[number];
  status: (typeof SCHEDULE_STATUSES)[number];
  error: string | null;
  actor: Actor;
  operationId: string | null;
  /** It is called off when the person's attribute no longer has this value, of which only a digest is kept. */
  basis?: { attribute: string; digest: string };
}

export interface PendingSchedule {
  schedule: Schedule;
  reason: string | null;
}

/** The pending ones after this change to one of them, the earliest first. */
export function withSchedule(
  pending: PendingSchedule[],
  schedule: Schedule | undefined,
  reason: string | null,
): PendingSchedule[] {
  if (schedule === undefined) return pending;
  const others = pending.filter((other) => other.schedule.id !== schedule.id);
  return schedule.status === 'pending'
    ? [...others, { schedule, reason }].sort((a, b) => a.schedule.at - b.schedule.at)
    : others;
}

export function basisIn(attributes: Attributes, attribute: string): NonNullable<Schedule['basis']> {
  return { attribute, digest: derivedId(JSON.stringify(valueAt(attributes, attribute.split('.')))) };
}

export function withoutBasis(pending: PendingSchedule[], attributes: Attributes): PendingSchedule | undefined {
  return pending.find(
    ({ schedule: { basis } }) => basis && basis.digest !== basisIn(attributes, basis.attribute).digest,
  );
}
