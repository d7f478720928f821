import { invalid } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { MAX_TITLE_LINES, noHeader, shown, type BrokenRow, type Table, type TableRow, type TableShape } from '../table';
import { sheetRows } from './sheet-rows';
import type { Workbook } from './workbook';

type Rows = AsyncGenerator<TableRow | BrokenRow>;
type Found = Table | { nearest: Parameters<typeof noHeader>[0]; blank: boolean };

async function* underHeader(rows: Rows, headers: string[]): Rows {
  for await (const row of rows) {
    if ('problem' in row) yield row;
    else if (row.cells.length > headers.length)
      yield { row: row.row, problem: 'The row has a value beyond the last column that has a header.' };
    else if (headers.some((header, i) => header !== (row.cells[i] ?? ''))) yield row;
  }
}

async function tableIn(rows: Rows, shape: TableShape): Promise<Found> {
  const found: Found = { nearest: undefined, blank: true };
  for (let titles = 0; titles <= MAX_TITLE_LINES; titles++) {
    const next = await rows.next();
    if (next.done) break;
    found.blank = false;
    if ('problem' in next.value) continue;
    const headers = Array.from(next.value.cells, (cell: string | undefined) => cell ?? '');
    const missing = shape.missingFrom(headers);
    if (missing?.length === 0) return { headers, rows: underHeader(rows, headers) };
    if (missing) found.nearest ??= { row: next.value.row, text: headers.join(), missing };
  }
  return found;
}

/** Of two sheets with people, neither is chosen: as a full file, one alone would make leavers of the other's. */
export async function readXlsxTable(
  workbook: Workbook,
  shape: TableShape,
  named: string | undefined,
): Promise<Table | null> {
  const sheets = workbook.sheets.filter(({ name, hidden }) =>
    named === undefined ? !hidden : comparable(name) === comparable(named),
  );
  const listed = (some: { name: string }[]): string => some.map(({ name }) => shown(name)).join(', ');
  if (sheets.length === 0) throw invalid('sheet', `must be one of ${listed(workbook.sheets)}`);
  const all: (Found & { name: string })[] = [];
  for (const { name, path } of sheets) all.push({ name, ...(await tableIn(sheetRows(workbook, path), shape)) });
  const tables = all.filter((found) => 'headers' in found);
  if (tables.length > 1)
    throw invalid('sheet', `The sheets ${listed(tables)} all have people. Name one with --sheet (API: sheet).`);
  const others = all.filter((found) => 'blank' in found).filter(({ blank }) => !blank);
  if (tables.length === 0 && others.length > 0) throw noHeader(others.find(({ nearest }) => nearest)?.nearest);
  return tables[0] ?? null;
}
