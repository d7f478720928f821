import { invalid } from '@tenure/platform/runtime';
import { readDate, type DateOrder } from './cells/read-date';
import { aboutCell, shown, type CellReading } from './table';

const ORDER_NAMES = { dmy: 'day first', mdy: 'month first' };
const OPTION = '--date-order dmy or mdy (API: date_order)';

/** Reads the dates of one file, and learns their order from those that are a date in one order only. */
export class FileDates {
  private readonly stated: DateOrder | undefined;
  private learned: { order: DateOrder; from: string } | undefined;
  private firstUndecided = '';

  constructor(stated: string | undefined) {
    if (stated !== undefined && stated !== 'dmy' && stated !== 'mdy') throw invalid('date_order', 'Use dmy or mdy.');
    this.stated = stated;
  }

  get decided(): boolean {
    return this.stated !== undefined || this.learned !== undefined;
  }

  read(cell: string, row: number): CellReading {
    const readings = readDate(cell);
    const { dmy, mdy } = readings;
    const either = dmy ?? mdy;
    if (either === undefined)
      return { problem: aboutCell(cell, 'is not a date. Write it as 2027-03-15 or 2027-03-15T09:30:00+01:00.') };
    if (this.stated !== undefined) {
      const value = readings[this.stated];
      return value === undefined
        ? { problem: aboutCell(cell, `is not a date with the ${ORDER_NAMES[this.stated]}.`) }
        : { value };
    }
    if (dmy === mdy && !readings.shortYear) return { value: either };

    const where = `${shown(cell)} on line ${row}`;
    if (readings.shortYear) {
      throw invalid('date_order', `${where} has a two-digit year, so its order is unclear. Set ${OPTION}.`);
    }
    if (dmy === undefined || mdy === undefined) this.learn(dmy === undefined ? 'mdy' : 'dmy', where);
    if (this.learned) return { value: readings[this.learned.order] ?? either };
    this.firstUndecided ||= where;
    return { undecided: true };
  }

  /** The refusal for a file whose dates never showed their order. */
  ambiguity(): Error {
    return invalid('date_order', `${this.firstUndecided} may have the day or the month first. Set ${OPTION}.`);
  }

  /** Dates in both orders put every earlier reading in doubt, so they are the file's problem and not one row's. */
  private learn(order: DateOrder, from: string): void {
    this.learned ??= { order, from };
    if (this.learned.order === order) return;
    const earlier = `${this.learned.from} has the ${ORDER_NAMES[this.learned.order]}`;
    throw invalid(
      'date_order',
      `${earlier}, but ${from} has the ${ORDER_NAMES[order]}. Correct one, or set ${OPTION}.`,
    );
  }
}
