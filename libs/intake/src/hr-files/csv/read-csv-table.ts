import { cleanCell, type BrokenRow, type Table, type TableRow, type TableShape } from '../table';
import { Lines } from '../text/lines';
import { findHeader, type Header } from './find-header';
import { peekRecord, UNCLOSED_QUOTE } from './peek-record';

export async function readCsvTable(lines: Lines, shape: TableShape): Promise<Table | null> {
  const header = await findHeader(lines, shape);
  return header && { headers: header.headers, rows: readRows(lines, header, shape.rowTest(header.headers)) };
}

async function* readRows(
  lines: Lines,
  { headers, delimiter }: Header,
  isRow: (cells: string[]) => boolean,
): AsyncGenerator<TableRow | BrokenRow> {
  // Spreadsheets pad the header with unnamed columns, which a row need not fill.
  const named = headers.findLastIndex((header) => header !== '') + 1;
  const fits = (cells: string[]): boolean => cells.length >= named && cells.length <= headers.length;
  const standsAlone = (line: string): boolean => {
    const cells = line.replaceAll('"', '').split(delimiter).map(cleanCell);
    return cells.length >= named && isRow(cells);
  };

  while (true) {
    const row = lines.number;
    const record = await peekRecord(lines, delimiter);
    if (!record) return;
    if ('problem' in record) {
      lines.skip(1);
      yield { row, ...record };
      continue;
    }

    const { cells } = record;
    // Two stray quotes make valid CSV of all the rows between them, as one cell.
    if (record.lines.length > 1 && record.lines.filter(standsAlone).length > 1) {
      lines.skip(1);
      yield { row, problem: UNCLOSED_QUOTE, column: cells.findIndex((cell) => cell.includes('\n')) };
      continue;
    }

    const blank = cells.every((cell) => cell === '');
    if (!blank && !fits(cells)) {
      lines.skip(1);
      yield { row, problem: wrongCount(cells.length, headers.length) };
      continue;
    }

    lines.skip(record.lines.length);
    const repeatedHeader = cells.every((cell, i) => cell === headers[i]);
    if (!blank && !repeatedHeader) yield { row, cells: headers.map((_, i) => cells[i] ?? '') };
  }
}

function wrongCount(found: number, expected: number): string {
  const advice = found > expected ? ' A cell that contains the delimiter must be in quotes.' : '';
  return `The row has ${found} ${found === 1 ? 'cell' : 'cells'} where the header has ${expected}.${advice}`;
}
