import { knownEventType } from './cells/event-type';
import type { FileDates } from './file-dates';
import type { EventRow } from './file-event';
import { eventFieldsOf, mapColumns } from './map-columns';
import type { Table, TableRow, TableShape } from './table';
import { REQUIRED_FIELDS, translateRow } from './translate-row';

const MAX_UNDECIDED_ROWS = 100_000;

export const EVENT_TABLE: TableShape = {
  required: [...REQUIRED_FIELDS.values()],
  missingFrom(headers) {
    const present = new Set(eventFieldsOf(headers).values());
    return [...REQUIRED_FIELDS].flatMap(([field, name]) => (present.has(field) ? [] : [name]));
  },
  rowTest(headers) {
    const [typeColumn = 0] = [...eventFieldsOf(headers)].find(([, field]) => field === 'type') ?? [];
    return (cells) => knownEventType(cells[typeColumn] ?? '') !== undefined;
  },
};

/** A row dated 03/04/2027 waits until a later one shows whether the day or the month comes first. */
export async function* eventsOfTable({ headers, rows }: Table, dates: FileDates): AsyncGenerator<EventRow> {
  const columns = mapColumns(headers);
  const waiting: TableRow[] = [];

  for await (const row of rows) {
    if ('problem' in row) {
      const field = columns.find(({ index }) => index === row.column)?.header ?? 'row';
      yield { row: row.row, errors: [{ field, message: row.problem }] };
      continue;
    }
    const translated = translateRow(row, columns, dates);
    if (!translated) waiting.push(row);
    if (waiting.length > 0 && dates.decided) {
      yield* waiting.splice(0).flatMap((earlier) => translateRow(earlier, columns, dates) ?? []);
    }
    if (waiting.length > MAX_UNDECIDED_ROWS) throw dates.ambiguity();
    if (translated) yield translated;
  }
  if (waiting.length > 0) throw dates.ambiguity();
}
