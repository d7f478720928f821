/** Milliseconds since 1970, UTC. */
export type Instant = number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** HR systems write 9999-12-31 for "no end", and the end of that day has a year that Postgres cannot read. */
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

export function isoTime(instant: Instant): string;
export function isoTime(instant: Instant | null): string | null;
export function isoTime(instant: Instant | null): string | null {
  return instant === null ? null : new Date(Math.min(instant, LAST_INSTANT)).toISOString();
}
