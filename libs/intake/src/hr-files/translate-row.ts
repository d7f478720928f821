import type { FieldError } from '@tenure/platform/runtime';
import { isObject, type Json } from '@tenure/rules';
import { knownEventType } from './cells/event-type';
import { isMangledId } from './cells/mangled-id';
import { knownStatus, type RosterStatus } from './cells/status';
import type { FileField } from './column-names';
import type { FileDates } from './file-dates';
import type { FileKind, FileOptions, FilePerson, FileRow } from './file-rows';
import type { Column } from './map-columns';
import { shown, type CellReading, type TableRow } from './table';

export interface Layout {
  kind: FileKind;
  columns: Column[];
  dates: FileDates;
  statuses: FileOptions['statuses'];
}

type Fields = Partial<Record<FileField, string>>;

export const REQUIRED_FIELDS: Record<FileKind, Map<FileField, string>> = {
  events: new Map([
    ['type', 'event_type'],
    ['effective_at', 'effective_date'],
    ['person_id', 'employee_id'],
  ]),
  roster: new Map([['person_id', 'employee_id']]),
};

/** What exports write for "no date". */
const NO_DATE =
  /^(-+|n\/?a|null|none|nil|no|false|0|0{4}-?00-?00.*|00[/.]00[/.]0{4}|1899-12-3[01].*|1900-01-0[01].*|.*\b(9999|4712|2999)\b.*|99991231|2958465)$/i;

/** Answers nothing while the row's dates depend on an order that the file has yet to show. */
export function translateRow({ row, cells, typed }: TableRow, layout: Layout): FileRow | undefined {
  const fields: Fields = {};
  const attributes: Record<string, unknown> = {};
  const errors: FieldError[] = [];
  let undecided = false;
  for (const column of layout.columns) {
    const cell = cells[column.index] ?? '';
    const value = typed?.get(column.index);
    if (column.kind === 'ignored') continue;
    if (column.kind === 'attribute' && value !== undefined) {
      if (column.header === 'attributes' && isObject(value))
        for (const [name, inner] of Object.entries(value)) setAt(attributes, [name], inner);
      else setAt(attributes, column.path, value);
    } else if (cell === '') {
      if (column.kind === 'field' && REQUIRED_FIELDS[layout.kind].has(column.field))
        errors.push({ field: column.header, message: 'The cell is empty.' });
      else if (column.kind === 'attribute' && layout.kind === 'roster') setAt(attributes, column.path, null);
    } else {
      const read = readCell(cell, column, row, layout);
      if ('undecided' in read) undecided = true;
      else if ('problem' in read) errors.push({ field: column.header, message: read.problem });
      else if (column.kind === 'attribute') setAt(attributes, column.path, read.value);
      else if (column.kind === 'field' && read.value !== '') fields[column.field] = read.value;
    }
  }
  if (errors.length > 0) return { row, errors };
  if (undecided) return undefined;
  return layout.kind === 'roster'
    ? personRow(row, fields, attributes, layout)
    : { row, event: { type: '', person_id: '', effective_at: '', attributes, ...fields } };
}

function personRow(row: number, fields: Fields, attributes: Record<string, unknown>, { columns }: Layout): FileRow {
  const { person_id = '', termination_date = null, status, reason } = fields;
  const hire_date = [fields.hire_date, fields.rehire_date]
    .filter((date) => date !== undefined)
    .sort()
    .at(-1);
  const headerOf = (name: FileField): string | undefined =>
    columns.find((column) => column.kind === 'field' && column.field === name)?.header;
  const refusal = (field: string, message: string): FileRow => ({ row, errors: [{ field, message }] });
  if (status === 'upcoming' && hire_date === undefined)
    return refusal(String(headerOf('status')), 'Someone who has yet to start needs a hire date.');
  // Read as a roster, a file of events would make joiners of its leavers.
  if (typeof attributes.type === 'string' && /^(joiner|mover|leaver|hire|termination)$/i.test(attributes.type)) {
    return refusal('type', 'This looks like an event. Name the column event_type, and give an effective_date.');
  }
  const person: FilePerson = {
    person_id,
    ...(hire_date !== undefined && { hire_date }),
    ...(headerOf('termination_date') !== undefined && { termination_date }),
    ...(status !== undefined && { status: status as RosterStatus }),
    ...(reason !== undefined && { reason }),
    attributes,
  };
  return { row, person };
}

function readStatus(cell: string, own: Layout['statuses']): CellReading {
  const value = knownStatus(cell, own);
  return value
    ? { value }
    : { problem: `${shown(cell)} is not a known status. Say what it means in the source's mapping.` };
}

/** A database's export gives every day a time of midnight. */
function readDay(cell: string, row: number, dates: FileDates): CellReading {
  if (NO_DATE.test(cell)) return { value: '' };
  const read = dates.read(cell, row);
  return 'value' in read ? { value: read.value.replace(/T00:00:00(Z|\+00:00)?$/, '') } : read;
}

function readCell(
  cell: string,
  column: Exclude<Column, { kind: 'ignored' }>,
  row: number,
  { dates, statuses }: Layout,
): CellReading {
  if (column.kind === 'unnamed') return { problem: `${shown(cell)} is in a column that has no usable header.` };
  if (column.kind === 'attribute')
    return column.path.length === 1 && column.path[0] === 'manager' ? readId(cell) : readText(cell);
  switch (column.field) {
    case 'type':
      return { value: knownEventType(cell) ?? cell.toLowerCase() };
    case 'effective_at':
    case 'occurred_at':
      return dates.read(cell, row);
    case 'hire_date':
    case 'rehire_date':
    case 'termination_date':
      return readDay(cell, row, dates);
    case 'status':
      return readStatus(cell, statuses);
    case 'id':
    case 'person_id':
    case 'replaces':
      return readId(cell);
    case 'time_zone':
    case 'reason':
      return readText(cell);
  }
}

/** A no-break space looks like a space, but would fail a policy's comparison with one. */
function readText(cell: string): CellReading {
  return { value: cell.replace(/[\u00a0\u2007\u202f]/g, ' ') };
}

function readId(cell: string): CellReading {
  if (!isMangledId(cell)) return { value: cell };
  return { problem: `${shown(cell)} looks like an id that a spreadsheet rewrote. Export the column again as text.` };
}

/** Follows own properties only, or `constructor.prototype` would lead out of the object. */
function setAt(attributes: Record<string, unknown>, path: string[], value: Json): void {
  let parent = attributes;
  for (const [depth, key] of path.entries()) {
    if (depth === path.length - 1) {
      if (key !== '__proto__') parent[key] = value;
      return;
    }
    if (!Object.hasOwn(parent, key) || !isObject(parent[key])) parent[key] = {};
    parent = parent[key] as Record<string, unknown>;
  }
}
