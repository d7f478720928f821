/** Milliseconds since 1970, UTC. */
export type Instant = number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export function isoTime(instant: Instant): string;
export function isoTime(instant: Instant | null): string | null;
export function isoTime(instant: Instant | null): string | null {
  return instant === null ? null : new Date(instant).toISOString();
}
