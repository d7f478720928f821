import { knownEventType } from './cells/event-type';
import type { FileField } from './column-names';
import { FileDates } from './file-dates';
import type { FileKind, FileNotes, FileOptions, FileRow } from './file-rows';
import { fieldsIn, kindOf, mapColumns, renamed, targetOf } from './map-columns';
import { shown, type Table, type TableRow, type TableShape } from './table';
import { REQUIRED_FIELDS, translateRow, type Layout } from './translate-row';

const MAX_UNDECIDED_ROWS = 100_000;

const ABOUT_LEAVING = /terminat|leaving|last.?day|separat|^(employment.?)?status$/i;

export function tableShape(options: FileOptions): TableShape {
  const layoutOf = (headers: string[]): { kind: FileKind; fields: Map<number, FileField> } => {
    // Above its table a report may list its parameters, such as "Employee ID: all".
    const names = renamed(
      headers.map((header) => (headers.length <= 2 && header.endsWith(':') ? '' : header)),
      options.columns,
    );
    const kind = kindOf(names);
    return { kind, fields: fieldsIn(names, kind) };
  };
  return {
    missingFrom(headers) {
      const { kind, fields } = layoutOf(headers);
      const found = new Set(fields.values());
      return found.size === 0
        ? null
        : [...REQUIRED_FIELDS[kind]].flatMap(([field, name]) => (found.has(field) ? [] : [name]));
    },
    rowTest(headers) {
      const { kind, fields } = layoutOf(headers);
      const [column = 0] = [...fields].find(([, field]) => field === (kind === 'events' ? 'type' : 'person_id')) ?? [];
      return (cells) =>
        kind === 'events' ? knownEventType(cells[column] ?? '') !== undefined : /^\S+$/.test(cells[column] ?? '');
    },
  };
}

/** A row dated 03/04/2027 waits until a later one shows whether the day or the month comes first. */
export async function* readTable(
  { headers, rows }: Table,
  options: FileOptions,
  notes: FileNotes,
): AsyncGenerator<FileRow> {
  const kind = (notes.kind = kindOf(renamed(headers, options.columns)));
  const dates = new FileDates(options.dateOrder);
  const layout: Layout = { kind, dates, statuses: options.statuses, columns: [] };
  const mapAll = (): void => {
    layout.columns = mapColumns(headers, kind, options);
    notes.columns = layout.columns
      .toSorted((a, b) => a.index - b.index)
      .map((column) => ({ header: column.header, target: targetOf(column) }));
  };
  mapAll();
  for (const { header } of layout.columns.filter(
    (column) => kind === 'roster' && column.kind === 'attribute' && ABOUT_LEAVING.test(column.header),
  )) {
    notes.warnings.push(
      `The column ${shown(header)} is only an attribute. If it says who has left, map it to termination_date or status.`,
    );
  }
  const waiting: TableRow[] = [];
  for await (const row of rows) {
    if (headers.length > layout.columns.length) mapAll();
    if ('problem' in row) {
      const field = layout.columns.find(({ index }) => index === row.column)?.header ?? 'row';
      yield { row: row.row, errors: [{ field, message: row.problem }] };
      continue;
    }
    const translated = translateRow(row, layout);
    if (!translated) waiting.push(row);
    if (waiting.length > 0 && dates.decided)
      yield* waiting.splice(0).flatMap((earlier) => translateRow(earlier, layout) ?? []);
    if (waiting.length > MAX_UNDECIDED_ROWS) throw dates.ambiguity();
    if (translated) yield translated;
  }
  if (waiting.length > 0) throw dates.ambiguity();
}
