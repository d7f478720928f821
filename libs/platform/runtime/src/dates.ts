import { DateTime, IANAZone } from 'luxon';
import type { Instant } from './time';

const ISO_DATE =
  /^([1-9]\d{3})-(\d\d)-(\d\d)(T\d\d:\d\d(?::\d\d(?:[.,]\d{1,9})?)?(Z|[+-](?:[01]\d|2[0-3])(?::?[0-5]\d)?)?)?$/i;
const zones = new Set<string>(['UTC']);

/** An IANA name. An offset is none: it would be wrong for half of the year. */
export function isTimeZone(name: string): boolean {
  if (!zones.has(name) && /^[A-Za-z]/.test(name) && IANAZone.isValidZone(name)) zones.add(name);
  return zones.has(name);
}

/** A bare date, a time without an offset, or an instant. Null if it is not ISO 8601 or does not exist. */
export function dateShape(text: string): 'date' | 'local_time' | 'instant' | null {
  const [, year, month, day, time, offset] = ISO_DATE.exec(text) ?? [];
  if (year === undefined) return null;
  if (time === undefined) return DateTime.utc(Number(year), Number(month), Number(day)).isValid ? 'date' : null;
  if (!DateTime.fromISO(text, { zone: 'utc' }).isValid) return null;
  return offset === undefined ? 'local_time' : 'instant';
}

/** Of a local time that comes twice, the first. Luxon's own choice depends on the season in which it is asked. */
function earliest(time: DateTime): Instant {
  return Math.min(...time.getPossibleOffsets().map((candidate) => candidate.toMillis()));
}

/** @param zone applies where the text has no offset */
export function instantOf(text: string, zone = 'UTC'): Instant {
  return earliest(DateTime.fromISO(text, { zone, setZone: true }));
}

const dayStarts = new Map<string, Instant>();

/** The first instant of a local day, which is not midnight where the clocks skip it. Kept, as zone rules are slow. */
export function startOfDay(date: string, zone: string, daysLater = 0): Instant {
  const key = `${date} ${zone} ${daysLater}`;
  let start = dayStarts.get(key);
  if (start === undefined) {
    const { year, month, day } = DateTime.fromISO(date, { zone: 'utc' }).plus({ days: daysLater });
    start = earliest(DateTime.fromObject({ year, month, day }, { zone }));
    if (dayStarts.size > 50_000) dayStarts.clear();
    dayStarts.set(key, start);
  }
  return start;
}

/** What a wall clock and a calendar show at that instant. */
export function clockAt(instant: Instant, zone: string): { date: string; weekday: string; hour: number } {
  const local = DateTime.fromMillis(instant, { zone, locale: 'en' });
  return { date: local.toFormat('yyyy-MM-dd'), weekday: local.toFormat('cccc').toLowerCase(), hour: local.hour };
}
