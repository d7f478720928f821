import fc from 'fast-check';
import { DateTime } from 'luxon';
import { dateShape } from '@tenure/platform/runtime';
import { readDate } from './read-date';

it.each([
  ['2027-03-05', '2027-03-05'],
  ['2027/3/5', '2027-03-05'],
  ['20270305', '2027-03-05'],
  ['2027年3月5日', '2027-03-05'],
  ['2027–03–05', '2027-03-05'],
  ['5 March 2027', '2027-03-05'],
  ['05-Mar-27', '2027-03-05'],
  ['05-Mar-85', '1985-03-05'],
  ['05MAR2027', '2027-03-05'],
  ['Friday, March 5th, 2027', '2027-03-05'],
  ['Sept. 5, 2027', '2027-09-05'],
  ['2027-03-05 9:30', '2027-03-05T09:30:00'],
  ['2027-03-05T09:30:00.250Z', '2027-03-05T09:30:00.250Z'],
  ['2027-03-05 09:30:00 +0530', '2027-03-05T09:30:00+05:30'],
  ['2027-03-05 09:30:00-08', '2027-03-05T09:30:00-08:00'],
  ['5 Oct 2027 12:05 AM', '2027-10-05T00:05:00'],
  ['Aug 5, 2027 at 12:05 pm UTC', '2027-08-05T12:05:00Z'],
])('reads %s as %s in either order', (cell, iso) => {
  expect(readDate(cell)).toEqual({ dmy: iso, mdy: iso });
});

it.each([
  '2027-02-29',
  '2027-13-01',
  '0000-00-00',
  '13/13/2027',
  '5 Smarch 2027',
  'March 2027',
  '2027',
  '99999',
  'soon',
  '2027-03-05 24:30',
  '2027-03-05 13:30 PM',
  '2027-03-05 09:30 CST',
])('finds no date in %s', (cell) => {
  const { dmy, mdy } = readDate(cell);
  expect([dmy, mdy]).toEqual([undefined, undefined]);
});

it('gives both readings of a date that has two', () => {
  expect(readDate('05.03.2027')).toMatchObject({ dmy: '2027-03-05', mdy: '2027-05-03' });
});

it('reads any day in the usual spellings', () => {
  const days = fc.integer({ min: 0, max: 36_000 }).map((days) => DateTime.utc(1950, { locale: 'en' }).plus({ days }));
  const spellings = fc.constantFrom<['dmy' | 'mdy', string]>(
    ['dmy', 'dd/MM/yyyy'],
    ['dmy', 'd.M.yy'],
    ['dmy', 'd-MMM-yy'],
    ['dmy', 'yyyy-MM-dd'],
    ['mdy', 'M/d/yyyy'],
    ['mdy', 'MM-dd-yy'],
    ['mdy', 'EEEE, MMMM d, yyyy'],
  );
  fc.assert(
    fc.property(days, spellings, (day, [order, format]) => readDate(day.toFormat(format))[order] === day.toISODate()),
    { seed: 1, numRuns: 500 },
  );
});

it('finds a date that exists, or none, in a damaged cell', () => {
  const cells = fc.constantFrom(
    '2027-03-05T09:30:00.250+05:30',
    '31/12/9999 11:59 PM',
    '05.03.27',
    '20270305',
    '2027年3月5日',
    'Friday, March 5th, 2027 at 12:05 pm UTC',
    '46461.99999',
  );
  const added = fc.oneof(
    fc.constantFrom('', ...'0123456789:-+/., TZ\0\ud800٣９'),
    fc.string({ unit: 'binary', maxLength: 2 }),
  );
  const edits = fc.array(fc.tuple(fc.nat(40), fc.constantFrom(0, 1, 1, 2, 40), added), { minLength: 1, maxLength: 3 });
  const property = fc.property(cells, edits, (valid, all) => {
    const cell = all.reduce((text, [place, dropped, more]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + more + text.slice(at + dropped);
    }, valid);
    const { dmy, mdy } = readDate(cell);
    return [dmy, mdy].every((date) => date === undefined || dateShape(date) !== null);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});
