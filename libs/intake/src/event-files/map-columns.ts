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
export type Column =
  | { kind: 'field'; header: string; field: EventField }
  | { kind: 'attribute'; header: string; path: string[] }
  | { kind: 'unnamed'; header: string };

export function mapColumns(headers: string[]): Column[] {
  if (headers.findLastIndex((header) => header !== '') >= MAX_COLUMNS) {
    throw invalid('file', `The file has more than ${MAX_COLUMNS} columns.`);
  }
  const fields = eventFieldsOf(headers);
  const flatNames = headers.map((header, i) => (fields.has(i) || attributePath(header).length > 1 ? '' : header));
  const known = claim(flatNames, KNOWN_ATTRIBUTES);

  const columns = headers.map((header, i): Column => {
    const field = fields.get(i);
    if (field !== undefined) return { kind: 'field', header, field };
    const name = known.get(i);
    const path = name === undefined ? attributePath(header) : [name];
    if (path.includes('')) return { kind: 'unnamed', header: header || `column ${i + 1}` };
    return { kind: 'attribute', header, path };
  });
  refuseClashes(columns);
  return columns;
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
    const place = column.kind === 'field' ? `${column.field}.` : `attributes.${column.path.join('.')}.`;
    const other = earlier.find((taken) => taken.place.startsWith(place) || place.startsWith(taken.place));
    if (other) {
      const shared = (other.place.length < place.length ? other.place : place).slice(0, -1);
      const both = `${shown(other.header)} and ${shown(column.header)}`;
      throw invalid('file', `The columns ${both} both set ${shown(shared)}. Rename or remove one.`);
    }
    earlier.push({ header: column.header, place });
  }
}
