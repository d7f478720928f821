import { invalid } from '@tenure/platform/runtime';
import { MAX_TITLE_LINES, noHeader, type TableShape } from '../table';
import { Lines } from '../text/lines';
import { peekRecord } from './peek-record';

const DELIMITERS = [',', ';', '\t', '|'];

export interface Header {
  headers: string[];
  delimiter: string;
}

interface Candidate {
  row: number;
  text: string;
  missing: string[];
}

/** Consumes the lines up to the first that, split by some delimiter, names every required column. Null if all are blank. */
export async function findHeader(lines: Lines, shape: TableShape): Promise<Header | null> {
  let delimiters = DELIMITERS;
  let opening: string | undefined;
  let closest: Candidate | undefined;

  for (let titles = 0; titles <= MAX_TITLE_LINES; titles++) {
    const text = await skipBlankLines(lines);
    if (text === undefined) break;
    opening ??= text.trim();

    const declared = /^"?sep=([^"])/i.exec(text)?.[1];
    if (declared !== undefined) delimiters = [declared];
    for (const delimiter of delimiters) {
      const record = await peekRecord(lines, delimiter);
      if (!record || !('cells' in record)) continue;
      const missing = shape.missingFrom(record.cells);
      if (missing?.length === 0) {
        lines.skip(record.lines.length);
        return { headers: record.cells, delimiter };
      }
      if (missing && missing.length < (closest?.missing.length ?? Infinity))
        closest = { row: lines.number, text, missing };
    }
    lines.skip(1);
  }
  if (opening === undefined) return null;
  throw opening.startsWith('<')
    ? invalid('file', 'The file is XML or HTML. Save it as CSV or XLSX.')
    : noHeader(closest);
}

async function skipBlankLines(lines: Lines): Promise<string | undefined> {
  while ((await lines.peek(0))?.trim() === '') lines.skip(1);
  return lines.peek(0);
}
