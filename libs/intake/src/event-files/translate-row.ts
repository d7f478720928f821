import type { FieldError } from '@tenure/platform/runtime';
import { knownEventType } from './cells/event-type';
import { isMangledId } from './cells/mangled-id';
import type { EventField } from './column-names';
import type { FileDates } from './file-dates';
import type { EventRow, FileEvent } from './file-event';
import type { Column } from './map-columns';
import { shown, type CellReading, type TableRow } from './table';

export const REQUIRED_FIELDS = new Map<EventField, string>([
  ['type', 'event_type'],
  ['effective_at', 'effective_date'],
  ['person_id', 'employee_id'],
]);

/** Answers nothing while the row's dates depend on an order that the file has yet to show. */
export function translateRow({ row, cells }: TableRow, columns: Column[], dates: FileDates): EventRow | undefined {
  const event: FileEvent = { type: '', person_id: '', effective_at: '', attributes: {} };
  const errors: FieldError[] = [];
  let undecided = false;

  for (const column of columns) {
    const cell = cells[column.index] ?? '';
    if (cell === '') {
      const required = column.kind === 'field' && REQUIRED_FIELDS.has(column.field);
      if (required) errors.push({ field: column.header, message: 'The cell is empty.' });
      continue;
    }
    const read = readCell(cell, column, row, dates);
    if ('undecided' in read) undecided = true;
    else if ('problem' in read) errors.push({ field: column.header, message: read.problem });
    else if (column.kind === 'field') event[column.field] = read.value;
    else if (column.kind === 'attribute') setAt(event.attributes, column.path, read.value);
  }
  if (errors.length > 0) return { row, errors };
  return undecided ? undefined : { row, event };
}

function readCell(cell: string, column: Column, row: number, dates: FileDates): CellReading {
  if (column.kind === 'unnamed') return { problem: `${shown(cell)} is in a column that has no usable header.` };
  if (column.kind === 'attribute')
    return column.path.length === 1 && column.path[0] === 'manager' ? readId(cell) : readText(cell);
  switch (column.field) {
    case 'type':
      return { value: knownEventType(cell) ?? cell.toLowerCase() };
    case 'effective_at':
    case 'occurred_at':
      return dates.read(cell, row);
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
function setAt(attributes: Record<string, unknown>, path: string[], value: string): void {
  let parent = attributes;
  for (const [depth, key] of path.entries()) {
    if (depth === path.length - 1) {
      parent[key] = value;
      return;
    }
    if (!Object.hasOwn(parent, key)) parent[key] = {};
    parent = parent[key] as Record<string, unknown>;
  }
}
