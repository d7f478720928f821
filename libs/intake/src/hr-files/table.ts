import { invalid, joinWordings, quoted, type Worded, type Wording } from '@tenure/platform/runtime';
import type { Json } from '@tenure/rules';

/** A row that the file's format could not split into cells. */
export interface BrokenRow {
  row: number;
  problem: string;
  /** The index of the column at fault, where the format can tell. */
  column?: number;
}

export interface TableRow {
  row: number;
  /** One for each header, trimmed and in NFC. */
  cells: string[];
  /** By column, where the format has values other than text. */
  typed?: Map<number, Json>;
}

/** What a file format hands on. Nothing past this point knows about bytes, delimiters or quotes. */
export interface Table {
  /** In a format whose rows name their own columns, it grows as they are read. */
  headers: string[];
  rows: AsyncIterable<TableRow | BrokenRow>;
}

/** What a file format must be told about the content, to find the table among titles and stray quotes. */
export interface TableShape {
  /** The required columns that these cells lack, were they the header. Null if they are nothing like one. */
  missingFrom(headers: string[]): string[] | null;
  /** Makes a test of whether cells are, by the look of them, a row of their own. */
  rowTest(headers: string[]): (cells: string[]) => boolean;
}

/** A cell is undecided while its meaning depends on rows still to come. */
export type CellReading = { value: string } | { problem: Wording } | { undecided: true };

export const MAX_TITLE_LINES = 100;

const ZERO_WIDTH = /[\u200b\u2060\ufeff]/g;
const PLAIN = /^[ -~]*$/;

export function cleanCell(cell: string): string {
  return PLAIN.test(cell) ? cell.trim() : cell.replace(ZERO_WIDTH, '').trim().normalize('NFC');
}

/** A value as messages quote it. JSON's escapes keep control characters out of terminals and out of Postgres. */
export function shown(value: string): string {
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60).toWellFormed()}…` : value);
}

/** A row's errors and warnings are stored, so they quote a cell this way and never in their own text. */
export function aboutCell(cell: string, words: string): Worded {
  return joinWordings([quoted(shown(cell)), ` ${words}`]);
}

/** @param closest the row that came nearest to being the header */
export function noHeader(closest?: { row: number; text: string; missing: string[] }): Error {
  const message = closest
    ? `The header on line ${closest.row} (${shown(closest.text)}) has no column for ${closest.missing.join(' or ')}.`
    : 'No header row was found. The file needs a column employee_id, or a mapping that names one.';
  return invalid('file', message);
}
