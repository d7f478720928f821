import { invalid } from '@tenure/platform/runtime';
import { shown, type TableShape } from '../table';
import type { Lines } from './lines';
import { peekRecord } from './peek-record';

const DELIMITERS = [',', ';', '\t', '|'];
const MAX_TITLE_LINES = 100;

export interface Header {
  headers: string[];
  delimiter: string;
}

interface Candidate {
  line: number;
  text: string;
  missing: string[];
}

/** Consumes the lines up to the first that, split by some delimiter, names every required column. */
export async function findHeader(lines: Lines, shape: TableShape): Promise<Header> {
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
      if (missing.length === 0) {
        lines.skip(record.lines.length);
        return { headers: record.cells, delimiter };
      }
      if (missing.length < (closest?.missing ?? shape.required).length) closest = { line: lines.number, text, missing };
    }
    lines.skip(1);
  }
  throw invalid('file', whyNoHeader(opening, closest, shape));
}

async function skipBlankLines(lines: Lines): Promise<string | undefined> {
  while ((await lines.peek(0))?.trim() === '') lines.skip(1);
  return lines.peek(0);
}

function whyNoHeader(opening: string | undefined, closest: Candidate | undefined, shape: TableShape): string {
  if (opening === undefined) return 'The file is empty.';
  if (/^(\{|\[\s*([[{"\]]|$))/.test(opening)) return 'The file is JSON, not CSV. Send JSON events to POST /hr-events.';
  if (opening.startsWith('<')) return 'The file is XML or HTML, not CSV.';
  if (!closest) return `No header row was found. The file needs the columns ${shape.required.join(', ')}.`;
  return `The header on line ${closest.line} (${shown(closest.text)}) has no column for ${closest.missing.join(' or ')}.`;
}
