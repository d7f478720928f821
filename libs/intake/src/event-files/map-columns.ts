import { invalid } from '@tenure/platform/runtime';
import {
  attributePath,
  bareName,
  EVENT_FIELDS,
  KNOWN_ATTRIBUTES,
  type EventField,
  type Synonyms,
} from './column-names';
import { shown } from './table';

const MAX_COLUMNS = 1000;

/** Where a column's cells go. */
export type Column = { index: number; header: string } & (
  { kind: 'field'; field: EventField } | { kind: 'attribute'; path: string[] } | { kind: 'unnamed' }
);

/** Sorted by destination, so that a row's content, which may be its identity, is the same in any column order. */
export function mapColumns(headers: string[]): Column[] {
  if (headers.length > MAX_COLUMNS) {
    throw invalid('file', `The file has more than ${MAX_COLUMNS} columns.`);
  }
  const fields = eventFieldsOf(headers);
  const flatNames = headers.map((header, i) => (fields.has(i) || attributePath(header).length > 1 ? '' : header));
  const known = claim(flatNames, KNOWN_ATTRIBUTES);

  const columns = headers.map((header, index): Column => {
    const field = fields.get(index);
    if (field !== undefined) return { kind: 'field', index, header, field };
    const name = known.get(index);
    const path = name === undefined ? attributePath(header) : [name];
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
      return '';
  }
}

/** The event's own fields, by column index. */
export function eventFieldsOf(headers: string[]): Map<number, EventField> {
  return claim(headers, EVENT_FIELDS);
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
    if (column.kind === 'unnamed') continue;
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
