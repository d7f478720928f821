import { attributesProblem } from '@tenure/platform/http';
import { invalid } from '@tenure/platform/runtime';
import { isObject, type Json } from '@tenure/rules';
import { peek } from '../peek';
import { cleanCell, type BrokenRow, type Table, type TableRow, type TableShape } from '../table';
import type { JsonRecord } from './json-records';

/** Exporters leave out keys that have no value, so this many records together say what the columns are. */
const SAMPLE = 1000;

function cellOf(value: Json): string {
  if (value === null) return '';
  // Its last digits are lost already. Written like this, it is refused as an id.
  if (typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  return typeof value === 'object' ? '…' : cleanCell(String(value));
}

function rowOf(record: JsonRecord, headers: string[]): TableRow | BrokenRow {
  if ('problem' in record) return record;
  const { row, value } = record;
  if (!isObject(value)) return { row, problem: 'The item is not a JSON object.' };
  const problem = attributesProblem(
    Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, typeof inner === 'object' ? inner : null])),
  );
  if (problem !== null) return { row, problem: `The item ${problem}.` };
  const typed = new Map<number, Json>();
  const cells: string[] = [];
  for (const [key, inner] of Object.entries(value)) {
    // An event as POST /hr-events takes it names its source, which here is the import's.
    if (key === 'source' && 'type' in value) continue;
    const column = headers.includes(key) ? headers.indexOf(key) : headers.push(key) - 1;
    cells[column] = cellOf(inner);
    if (inner !== null && typeof inner !== 'string') typed.set(column, inner);
  }
  return { row, cells, typed };
}

export async function readJsonTable(records: AsyncIterable<JsonRecord>, shape: TableShape): Promise<Table | null> {
  const headers: string[] = [];
  async function* rows(): AsyncGenerator<TableRow | BrokenRow> {
    for await (const record of records) yield rowOf(record, headers);
  }
  const { head, all } = await peek(rows(), (first) => first.length === SAMPLE || headers.length > SAMPLE);
  if (head.length === 0) {
    // What made it fail, if it is not merely empty.
    await all.next();
    return null;
  }
  const missing = shape.missingFrom(headers) ?? ['employee_id'];
  if (missing.length > 0) throw invalid('file', `The items have no key for ${missing.join(' or ')}.`);
  return { headers, rows: all };
}
