import { dateShape, instantOf, isTimeZone, startOfDay } from './dates';
import { isoTime } from './time';

it.each([
  ['2027-03-15', 'date'],
  ['2027-03-15T09:30', 'local_time'],
  ['2027-03-15T09:30:00.123456Z', 'instant'],
  ['2027-03-15T09:30:00+11:00', 'instant'],
  ['2027-02-29', null],
  ['2027-03-15T25:00:00Z', null],
  ['15/03/2027', null],
  ['2027-W11-1', null],
  ['0000-01-01', null],
])('sees %s as %s', (text, shape) => expect(dateShape(text)).toBe(shape));

it.each([
  ['2027-05-14', 'Australia/Melbourne', 1, '2027-05-14T14:00:00.000Z'],
  ['2027-03-28', 'Europe/London', 1, '2027-03-28T23:00:00.000Z'],
  // Midnight is skipped on the first of these days, and comes twice on the second.
  ['2027-03-14', 'America/Havana', 0, '2027-03-14T05:00:00.000Z'],
  ['2027-11-07', 'America/Havana', 0, '2027-11-07T04:00:00.000Z'],
  ['9999-12-31', 'UTC', 1, '9999-12-31T23:59:59.999Z'],
])('starts the day of %s in %s, %i later, at %s', (date, zone, later, instant) => {
  expect(isoTime(startOfDay(date, zone, later))).toBe(instant);
});

it('takes the first of a local time that comes twice, and keeps a given offset', () => {
  expect(isoTime(instantOf('2027-10-31T01:30', 'Europe/London'))).toBe('2027-10-31T00:30:00.000Z');
  expect(isoTime(instantOf('2027-10-31T01:30Z', 'Europe/London'))).toBe('2027-10-31T01:30:00.000Z');
});

it('knows zones by their IANA names only', () => {
  expect(['Europe/Paris', 'UTC', 'Mars/Olympus', '+02:00', ''].map(isTimeZone)).toEqual([
    true,
    true,
    false,
    false,
    false,
  ]);
});
