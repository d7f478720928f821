import { comparable, sameJson, type Attributes, type Json } from '@tenure/rules';
import type { Account } from './account';
import type { Wanted } from './aims';

export interface Change {
  field: string;
  from: Json;
  to: Json;
}

/** A target may give a number back as text, and a list in another order. */
function isEqual(a: Json, b: Json): boolean {
  const formOf = (value: Json): string[] =>
    [value]
      .flat()
      .flatMap((each) => (each === null ? [] : [typeof each === 'object' ? JSON.stringify(each) : String(each)]))
      .sort();
  return sameJson(a, b) || sameJson(formOf(a), formOf(b));
}

function isAlike(a: Json, b: Json): boolean {
  return typeof a === 'string' && typeof b === 'string' ? comparable(a) === comparable(b) : isEqual(a, b);
}

/** What the attribute becomes. Of several values, such as aliases, Tenure replaces or clears only its own. */
function valueAfter(seen: Json, wanted: Json, written: Json): Json {
  if (Array.isArray(seen) && seen.length > 1 && !Array.isArray(wanted) && !Array.isArray(written)) {
    if (seen.some((each) => isAlike(each, wanted))) return seen;
    return [...(wanted === null ? [] : [wanted]), ...seen.filter((each) => !isAlike(each, written))];
  }
  return wanted === null && !isEqual(seen, written) ? seen : wanted;
}

/** An account that Tenure did not create keeps its name until the value that names are mapped from changes. */
export function followsMappedName({ details: { name, namedFrom } }: Account, { naming }: Wanted): boolean {
  if (namedFrom === null) return true;
  if (namedFrom.template === naming.template) return !isAlike(namedFrom.name, naming.name);
  return isAlike(namedFrom.name, name);
}

/** The mapped values that the account has otherwise. One that Tenure lacks is cleared only if Tenure wrote it. */
export function attributeChanges(account: Account, wanted: Wanted): Change[] {
  const { values, written, name } = account.details;
  const fixed = account.fixed.map((field) => field.toLowerCase());
  return Object.entries(wanted.values).flatMap(([field, value]) => {
    const isName = field === wanted.naming.field;
    if (fixed.includes(field.toLowerCase()) || (isName && (value === null || !followsMappedName(account, wanted))))
      return [];
    const unread = (isName ? name : null) ?? written[field] ?? null;
    const from = Object.hasOwn(values, field) ? (values[field] ?? null) : unread;
    const own = written[field] ?? null;
    if (wanted.placeholders?.includes(field) && from !== null && !isEqual(from, own)) return [];
    const to = valueAfter(from, value, own);
    return isEqual(from, to) ? [] : { field, from, to };
  });
}

/**
 * What frees the name of a leaver's account for someone else, or null while the leaver's own mapping gives that name.
 * An address that is the same as the name goes with it, since a target may want those unique too.
 */
export function freeingChanges(account: Account, taken: string, { naming, values }: Wanted): Change[] | null {
  if (isAlike(naming.name, taken)) return null;
  const to = naming.name ?? `left-${account.id.slice(-12)}${/@[^@]*$/.exec(taken)?.[0] ?? ''}`;
  const others = Object.entries(account.details.values).filter(
    ([field, value]) => field !== naming.field && field in values && isAlike(value, taken),
  );
  return [
    { field: naming.field, from: taken, to },
    ...others.map(([field, from]) => ({ field, from, to: values[field] ?? to })),
  ];
}

export function valuesIn(changes: Change[]): Attributes {
  return Object.fromEntries(changes.map(({ field, to }) => [field, to]));
}
