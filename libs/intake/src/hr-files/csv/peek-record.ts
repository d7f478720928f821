import { CsvError, parse } from 'csv-parse/sync';
import { cleanCell, type BrokenRow } from '../table';
import { Lines, MAX_ROW_LENGTH, TOO_LONG } from '../text/lines';

type Problem = Omit<BrokenRow, 'row'>;

/** A broken record is one line long, so that reading resumes on the next line and a quote swallows nothing. */
export type CsvRecord = { cells: string[]; lines: string[] } | Problem;

export const UNCLOSED_QUOTE = 'A quote opens a cell and is not closed.';
const STRAY_QUOTE = 'A quote is out of place. Put the whole cell in quotes and double each quote inside it.';

/** The record that starts on the next line, or nothing at the end of the file. */
export async function peekRecord(source: Lines, delimiter: string): Promise<CsvRecord | undefined> {
  const first = await source.peek(0);
  if (first === undefined) return undefined;
  if (first.length > MAX_ROW_LENGTH) return { problem: TOO_LONG };

  const alone = parseRecord([first], delimiter);
  if ('cells' in alone || alone.problem !== UNCLOSED_QUOTE) return alone;

  const lines = await linesToClosingQuote(source, first);
  const joined = lines && parseRecord(lines, delimiter);
  return joined && 'cells' in joined ? joined : alone;
}

/** Quotes come in pairs, so the next line with an odd number of them is the first on which the record can end. */
async function linesToClosingQuote(source: Lines, first: string): Promise<string[] | undefined> {
  const lines = [first];
  let length = first.length;
  while (true) {
    const line = await source.peek(lines.length);
    if (line === undefined) return undefined;
    length += line.length + 1;
    if (length > MAX_ROW_LENGTH) return undefined;
    lines.push(line);
    if (line.split('"').length % 2 === 0) return lines;
  }
}

/** The parser gets one record at a time because, as a stream, it cannot go back to the line after a bad quote. */
function parseRecord(lines: string[], delimiter: string): CsvRecord {
  const text = lines.join('\n');
  if (!text.includes('"')) return { cells: text.split(delimiter).map(cleanCell), lines };
  try {
    const [cells, ...further] = parse(text, { delimiter, record_delimiter: '\n', trim: true });
    return cells && further.length === 0 ? { cells: cells.map(cleanCell), lines } : { problem: STRAY_QUOTE };
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    return {
      problem: error.code === 'CSV_QUOTE_NOT_CLOSED' ? UNCLOSED_QUOTE : STRAY_QUOTE,
      column: typeof error.index === 'number' ? error.index : undefined,
    };
  }
}
