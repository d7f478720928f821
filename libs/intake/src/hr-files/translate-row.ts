import { isoTime, joinWordings, worded, wordFields, type Wording } from '@tenure/platform/runtime';
import { isObject, type Json } from '@tenure/rules';
import { knownEventType } from './cells/event-type';
import { isMangledId } from './cells/mangled-id';
import { knownStatus, type RosterStatus } from './cells/status';
import type { FileField } from './column-names';
import type { FileDates } from './file-dates';
import type { FileKind, FileOptions, FilePerson, FileRow, RowError } from './file-rows';
import type { Column } from './map-columns';
import { aboutCell, type CellReading, type TableRow } from './table';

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

/** What exports write for "no date": words, zeros, and the first and last days of one database or another. */
const NO_DATE =
  /^(-+|n\/?a|null|none|nil|no|false|0|0{8}|99991231|19000101|2958465)$|\b(0000|0001|1753|1899|1900|2999|4712|9999)\b|^(1970\D0?1\D0?1|0?1\D0?1\D1970)(\D|$)/i;
const SPREADSHEET_ERROR = /^#(N\/A|REF!|VALUE!|NAME\?|DIV\/0!|NUM!|NULL!|SPILL!|CALC!)$/;
const SUMMARY = /^(grand |sub)?(totals?|sum|count)\b/i;
/** Without these it is not clear who leaves, or when. */
const ESSENTIAL: FileField[] = ['person_id', 'termination_date', 'status', 'rehire_date'];

/** Answers nothing while the row's dates depend on an order that the file has yet to show. */
export function translateRow({ row, cells, typed }: TableRow, layout: Layout): FileRow | undefined {
  const fields: Fields = {};
  const attributes: Record<string, unknown> = {};
  const errors: RowError[] = [];
  let undecided = false;
  for (const column of layout.columns) {
    const cell = cells[column.index] ?? '';
    const value = typed?.get(column.index);
    // A key that an item leaves out says nothing, unlike an empty cell.
    if (
      column.kind === 'ignored' ||
      (typed &&
        cells[column.index] === undefined &&
        !(column.kind === 'field' && REQUIRED_FIELDS[layout.kind].has(column.field)))
    )
      continue;
    if (column.kind === 'attribute' && value !== undefined) {
      if (column.header === 'attributes' && isObject(value))
        for (const [name, inner] of Object.entries(value)) setAt(attributes, [name], inner);
      else setAt(attributes, column.path, value);
    } else if (cell === '') {
      if (column.kind === 'field' && REQUIRED_FIELDS[layout.kind].has(column.field))
        errors.push({ field: column.header, message: 'The cell is empty.' });
      else if (column.kind === 'attribute' && layout.kind === 'roster') setAt(attributes, column.path, null);
    } else {
      const read =
        typeof value === 'object' ? { problem: 'The value must be text.' } : readCell(cell, column, row, layout);
      if ('undecided' in read) undecided = true;
      else if ('problem' in read) errors.push({ field: column.header, ...worded(read.problem) });
      else if (column.kind === 'attribute') setAt(attributes, column.path, read.value);
      else if (column.kind === 'field' && read.value !== '') fields[column.field] = read.value;
    }
  }
  const leaves = fields.status === 'terminated' || fields.termination_date !== undefined;
  const isEssential = ({ field }: RowError): boolean =>
    layout.columns.some(
      (column) =>
        column.header === field &&
        column.kind === 'field' &&
        (ESSENTIAL.includes(column.field) || fields.status !== 'terminated'),
    );
  if (errors.length > 0 && (!leaves || errors.some(isEssential))) return { row, errors };
  if (undecided) return undefined;
  if (layout.kind === 'events')
    return { row, event: { type: '', person_id: '', effective_at: '', attributes, ...fields } };
  const warnings = errors.length > 0 && {
    warnings: [joinWordings(['The leaver counts without its bad details. ', wordFields(errors)])],
  };
  return { ...personRow(row, fields, attributes, layout, cells, typed !== undefined), ...warnings };
}

function personRow(
  row: number,
  fields: Fields,
  attributes: Record<string, unknown>,
  { columns }: Layout,
  cells: string[],
  sparse: boolean,
): FileRow {
  const { person_id = '', planned_end = null, status, reason } = fields;
  // A contract's end does not put off a dismissal.
  const termination_date =
    fields.termination_date ??
    (status === 'terminated' && (planned_end ?? '') > isoTime(Date.now()) ? null : planned_end);
  const saysEnd = columns.some(
    (column) =>
      column.kind === 'field' &&
      ['termination_date', 'planned_end'].includes(column.field) &&
      (!sparse || cells[column.index] !== undefined),
  );
  const hire_date = [fields.hire_date, fields.rehire_date]
    .filter((date) => date !== undefined)
    .sort()
    .at(-1);
  const headerOf = (name: FileField): string | undefined =>
    columns.find((column) => column.kind === 'field' && column.field === name)?.header;
  const refusal = (field: string, problem: Wording): FileRow => ({ row, errors: [{ field, ...worded(problem) }] });
  if (SUMMARY.test(person_id) || (/\s\S+\s/.test(person_id) && cells.filter(Boolean).length === 1)) {
    return refusal(
      String(headerOf('person_id')),
      aboutCell(person_id, "looks like a report's footer, not a person. Remove the row."),
    );
  }
  if (status === 'upcoming' && hire_date === undefined)
    return refusal(String(headerOf('status')), 'Someone who has yet to start needs a hire date.');
  // Read as a roster, a file of events would make joiners of its leavers.
  if (typeof attributes.type === 'string' && /^(joiner|mover|leaver|hire|termination)$/i.test(attributes.type)) {
    return refusal('type', 'This looks like an event. Name the column event_type, and give an effective_date.');
  }
  const person: FilePerson = {
    person_id,
    ...(hire_date !== undefined && { hire_date }),
    ...(saysEnd && { termination_date }),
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
    : { problem: aboutCell(cell, "is not a known status. Say what it means in the source's mapping.") };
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
  if (SPREADSHEET_ERROR.test(cell)) return { problem: `The cell holds the error ${cell}.` };
  if (cell.includes('\0') || !cell.isWellFormed()) return { problem: 'The cell has a NUL or half of a character.' };
  if (column.kind === 'unnamed') return { problem: aboutCell(cell, 'is in a column that has no usable header.') };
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
    case 'planned_end':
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
  return { problem: aboutCell(cell, 'looks like an id that a spreadsheet rewrote. Export the column again as text.') };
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
