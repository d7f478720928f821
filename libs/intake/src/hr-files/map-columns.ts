import { invalid } from '@tenure/platform/runtime';
import {
  attributePath,
  bareName,
  EVENT_FIELDS,
  KNOWN_ATTRIBUTES,
  ROSTER_FIELDS,
  type FileField,
  type Synonyms,
} from './column-names';
import type { FileKind, FileOptions } from './file-rows';
import { shown } from './table';

const MAX_COLUMNS = 1000;

/** Where a column's cells go. */
export type Column = { index: number; header: string } & (
  | { kind: 'field'; field: FileField }
  | { kind: 'attribute'; path: string[] }
  | { kind: 'unnamed' }
  | { kind: 'ignored' }
);

/** Sorted by destination, so that a row's content, which may be its identity, is the same in any column order. */
export function mapColumns(
  headers: string[],
  kind: FileKind = 'events',
  { columns: mapping }: FileOptions = {},
): Column[] {
  if (headers.length > MAX_COLUMNS) {
    throw invalid('file', `The file has more than ${MAX_COLUMNS} columns.`);
  }
  const names = renamed(headers, mapping);
  const fields = fieldsIn(names, kind);
  const flatNames = names.map((name, i) => {
    const [first = '', ...deeper] = attributePath(name ?? '');
    return fields.has(i) || deeper.length > 0 ? '' : first;
  });
  const known = claim(flatNames, KNOWN_ATTRIBUTES);

  const columns = headers.map((written, index): Column => {
    // Errors and results name a column by its header, and Postgres has to store them.
    const header = written.toWellFormed().replaceAll('\0', '');
    const given = names[index] ?? null;
    if (given === null) return { kind: 'ignored', index, header };
    const field = fields.get(index);
    if (field !== undefined) return { kind: 'field', index, header, field };
    const name = known.get(index);
    const path = name === undefined ? attributePath(given) : [name];
    if (path.includes('')) return { kind: 'unnamed', index, header: header || `column ${index + 1}` };
    return { kind: 'attribute', index, header, path };
  });
  refuseClashes(columns);
  return columns.sort((a, b) => (placeOf(a) < placeOf(b) ? -1 : 1));
}

/** Ends in a dot, so that one place contains another exactly when it is its prefix. */
function placeOf(column: Column): string {
  switch (column.kind) {
    case 'field':
      return `${column.field}.`;
    case 'attribute':
      return `attributes.${column.path.join('.')}.`;
    case 'unnamed':
    case 'ignored':
      return '';
  }
}

export function targetOf(column: Column): string | null {
  return placeOf(column).slice(0, -1) || null;
}

/** The headers as the source's mapping has them. */
export function renamed(headers: string[], mapping: FileOptions['columns'] = {}): (string | null)[] {
  const targets = new Map(Object.entries(mapping).map(([header, target]) => [bareName(header), target]));
  return headers.map((header) => {
    const target = targets.get(bareName(header));
    return target === undefined ? header : target;
  });
}

/** By column index. */
export function fieldsIn(names: (string | null)[], kind: FileKind): Map<number, FileField> {
  return claim<FileField>(
    names.map((name) => name ?? ''),
    kind === 'events' ? EVENT_FIELDS : ROSTER_FIELDS,
  );
}

/** A bare "Type" may be a roster's kind of contract, so it takes a date beside it, and no roster's column, to mean events. */
export function kindOf(names: (string | null)[]): FileKind {
  const fields = [...fieldsIn(names, 'events')];
  const type = fields.find(([, field]) => field === 'type');
  if (type === undefined) return 'roster';
  if (bareName(names[type[0]] ?? '') !== 'type') return 'events';
  const ofRoster = [...fieldsIn(names, 'roster').values()].some((field) => field !== 'person_id');
  return fields.some(([, field]) => field === 'effective_at') && !ofRoster ? 'events' : 'roster';
}

function claim<Target>(headers: string[], targets: [Target, Synonyms][]): Map<number, Target> {
  const names = headers.map(bareName);
  const claimed = new Map<number, Target>();
  for (const [target, { sure, vague = [] }] of targets) {
    const tiers = [sure, ...vague.map((name) => [name])].map((tier) => tier.map(bareName));
    const matches = tiers.map((tier) =>
      names.flatMap((name, i) => (tier.includes(name) && !claimed.has(i) ? [i] : [])),
    );
    for (const i of matches.find((indexes) => indexes.length > 0) ?? []) claimed.set(i, target);
  }
  return claimed;
}

function refuseClashes(columns: Column[]): void {
  const earlier: { header: string; place: string }[] = [];
  for (const column of columns) {
    if (column.kind === 'unnamed' || column.kind === 'ignored') continue;
    const place = placeOf(column);
    const other = earlier.find((taken) => taken.place.startsWith(place) || place.startsWith(taken.place));
    if (other) {
      const shared = (other.place.length < place.length ? other.place : place).slice(0, -1);
      const both = `${shown(other.header)} and ${shown(column.header)}`;
      throw invalid('file', `The columns ${both} both set ${shown(shared)}. Rename or remove one.`);
    }
    earlier.push({ header: column.header, place });
  }
}
