import type { Actor, Instant } from '@tenure/platform/runtime';

import type { State } from '@tenure/rules';

export const SCHEDULE_STATUSES = ['pending', 'executed', 'failed', 'cancelled'] as const;
export const SCHEDULE_ORIGINS = ['admin', 'inactivity', 'subscription'] as const;

/** A transition that waits for its instant. Its reason is sealed with the event that carries it. */
export interface Schedule {
  id: string;
  target: string;
  /** The built-in state that the person was expected to be in by then. */
  from: State | null;
  at: Instant;
  origin: (typeof SCHEDULE_ORIGINS)[number];
  status: (typeof SCHEDULE_STATUSES)[number];
  error: string | null;
  actor: Actor;
  operationId: string | null;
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
