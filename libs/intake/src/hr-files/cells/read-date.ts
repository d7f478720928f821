import { Info } from 'luxon';
import { dateFromSerial } from 'numfmt';
import { splitTime } from './split-time';

export type DateOrder = 'dmy' | 'mdy';

/** What a cell means in each order, in ISO 8601. An order in which it is no date has no reading. */
export interface DateReadings {
  dmy?: string;
  mdy?: string;
  /** All numbers and a two-digit year, which might as well stand first. */
  shortYear?: boolean;
}

const YEAR_FIRST = [
  /^(\d{4})([-/. ]) ?(\d{1,2})\2 ?(\d{1,2})\.?$/,
  /^(\d{4})()(\d\d)(\d\d)$/,
  /^(\d{4})([年년]) ?(\d{1,2})[月월] ?(\d{1,2})[日일]$/,
];
const YEAR_LAST = /^(\d{1,2})([-/. ]) ?(\d{1,2})\2 ?(\d{4}|\d\d)$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
const WITH_MONTH_NAME = [
  /^(?<day>\d{1,2})(st|nd|rd|th)?[-/. ]*(?<month>[a-z]{3,9})[-/., ]*(?<year>\d{4}|\d\d)$/i,
  /^(?<month>[a-z]{3,9})[-/. ]+(?<day>\d{1,2})(st|nd|rd|th)?[-/., ]+(?<year>\d{4}|\d\d)$/i,
  /^(?<year>\d{4})[-/. ](?<month>[a-z]{3,9})[-/. ](?<day>\d{1,2})$/i,
];
const MONTHS = Info.months('long', { locale: 'en' }).map((month) => month.toLowerCase());
const LONGEST_DATE = 80;

export function readDate(cell: string): DateReadings {
  if (cell.length > LONGEST_DATE) return {};
  // A spreadsheet's day number, from 1927 to 2091.
  if (/^[1-6]\d{4}([.,]\d+)?$/.test(cell)) {
    const date = dateOfSerial(Number(cell.replace(',', '.')));
    return { dmy: date, mdy: date };
  }
  const parts = splitTime(
    cell
      .normalize('NFKC')
      .replace(/\s+/g, ' ')
      .replace(/\p{Dash}/gu, '-'),
  );
  if (!parts) return {};
  const timed = (date: string | undefined): string | undefined => date && date + parts.time;

  const [, first, , second, year] = YEAR_LAST.exec(parts.date) ?? [];
  if (year !== undefined) {
    return {
      dmy: timed(isoDate(year, Number(second), Number(first))),
      mdy: timed(isoDate(year, Number(first), Number(second))),
      shortYear: year.length === 2,
    };
  }
  const date = timed(yearFirst(parts.date) ?? withMonthName(parts.date.replace(WEEKDAY, '')));
  return { dmy: date, mdy: date };
}

/** In the 1900 system. A whole number is a bare date. */
export function dateOfSerial(serial: number): string {
  const [year, ...rest] = dateFromSerial(serial);
  const [month, day, ...time] = rest.map((part) => String(part).padStart(2, '0'));
  const clock = time.join(':');
  return `${String(year).padStart(4, '0')}-${String(month)}-${String(day)}${clock === '00:00:00' ? '' : `T${clock}`}`;
}

function yearFirst(text: string): string | undefined {
  for (const spelling of YEAR_FIRST) {
    const [, year, , month, day] = spelling.exec(text) ?? [];
    if (year !== undefined) return isoDate(year, Number(month), Number(day));
  }
  return undefined;
}

function withMonthName(text: string): string | undefined {
  for (const spelling of WITH_MONTH_NAME) {
    const { year, month, day } = spelling.exec(text)?.groups ?? {};
    if (year === undefined || month === undefined) continue;
    return isoDate(year, MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1, Number(day));
  }
  return undefined;
}

function isoDate(year: string, month: number, day: number): string | undefined {
  const century = year.length === 4 ? 0 : Number(year) < 50 ? 2000 : 1900;
  const fullYear = century + Number(year);
  const date = new Date(Date.UTC(fullYear, month - 1, day));
  // Date rolls 30 February over into March.
  const exists = date.getUTCFullYear() === fullYear && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
  return exists ? date.toISOString().slice(0, 10) : undefined;
}
