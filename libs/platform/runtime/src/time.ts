/** Milliseconds since 1970, UTC. */
export type Instant = number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** HR systems write 9999-12-31 for "no end", and the end of that day has a year that Postgres cannot read. */
const LAST_INSTANT = Date.parse('9999-12-31T23:59:59.999Z');

/** A batch asks for the same instant again and again. */
let last = { instant: NaN, text: '' };

export function isoTime(instant: Instant): string;
export function isoTime(instant: Instant | null): string | null;
export function isoTime(instant: Instant | null): string | null {
  if (instant === null) return null;
  if (instant !== last.instant) last = { instant, text: new Date(Math.min(instant, LAST_INSTANT)).toISOString() };
  return last.text;
}
