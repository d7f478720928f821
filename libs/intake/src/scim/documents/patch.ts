import { present } from '@tenure/platform/runtime';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import { matchesFilter } from '../filters/match-filter';
import { leafOf, parseTarget, type Filter, type Target } from '../filters/parse-filter';
import { bodyObject, folded, keyNamed, member } from '../protocol/messages';
import { resolveName, subAttribute, type Definition, type ResourceType } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';
import { isWritable, normalised, singleValue } from './normalise';

const OPS = ['add', 'replace', 'remove'] as const;
const MOST_OPERATIONS = 10_000;

type Op = (typeof OPS)[number];

/** Elements are told apart by their value and type, or else by all that they hold. */
function identityOf(element: Json): string {
  const value = member(element, 'value');
  return JSON.stringify(value === undefined ? element : [value, member(element, 'type') ?? null]);
}

/** Only one element may be the primary. */
function withOnePrimary(elements: Json[], changed: Json[]): Json[] {
  const primary = changed.findLast((element) => member(element, 'primary') === true);
  if (primary === undefined) return elements;
  return elements.map((element) =>
    element !== primary && isObject(element) && element.primary === true ? { ...element, primary: false } : element,
  );
}

/** The element that a filter of equalities describes, for when none matches. Entra counts on its being made. */
function described(filter: Filter): Attributes | null {
  if (filter.op === 'eq') return filter.path.length === 1 ? { [leafOf(filter.path).name]: filter.value } : null;
  const parts = filter.op === 'and' ? filter.parts.map(described) : [null];
  return parts.includes(null) ? null : parts.reduce((all, part) => ({ ...all, ...part }));
}

function editList(old: Json[], definition: Definition, op: Op, value: Json): Json[] {
  if (op === 'remove' && value === null) return [];
  const given = (normalised(definition, value) ?? []) as Json[];
  if (op === 'replace') return given;
  if (op === 'remove') {
    // Entra names the members to remove in the value. Reading only the path would empty the group.
    const keyOf = (element: Json): string => folded(JSON.stringify(member(element, 'value') ?? element));
    const going = new Set(given.map(keyOf));
    return old.filter((element) => !going.has(keyOf(element)));
  }
  return withOnePrimary(
    [...new Map([...old, ...given].map((element) => [identityOf(element), element])).values()],
    given,
  );
}

function editChosen(
  old: Json[],
  definition: Definition,
  { filter, rest }: Omit<Target, 'path'>,
  op: Op,
  value: Json,
): Json[] {
  const chosen = new Set(old.filter((element) => filter === null || matchesFilter(filter, element)));
  if (op === 'remove' && rest.length === 0) return old.filter((element) => !chosen.has(element));
  const change = (element: Json): Json => {
    if (rest.length > 0)
      return edit(isObject(element) ? element : {}, { path: rest, filter: null, rest: [] }, op, value);
    const given = singleValue(definition, value);
    return isObject(element) && isObject(given) ? { ...element, ...given } : given;
  };
  const made = chosen.size > 0 || op === 'remove' ? [] : [filter === null ? {} : described(filter)];
  if (made[0] === null) throw scimError('noTarget', 'Nothing matches the filter.');
  const changed = new Map([...chosen, ...made].map((element) => [element, change(element)]));
  return withOnePrimary(
    [...old, ...made].map((element) => changed.get(element) ?? element),
    [...changed.values()],
  );
}

function editValue(old: Json | undefined, definition: Definition, below: Target, op: Op, value: Json): Json {
  const { path, filter, rest } = below;
  if (path.length > 0 && !definition.multiValued) return edit(isObject(old) ? old : {}, below, op, value);
  if (path.length > 0 || filter !== null)
    return editChosen([old ?? []].flat(), definition, { filter, rest: [...path, ...rest] }, op, value);
  if (definition.multiValued) return editList([old ?? []].flat(), definition, op, value);
  if (op === 'remove') return null;
  if (!isObject(value) || !isObject(old)) return normalised(definition, value);
  // Either op keeps the parts of a complex value that it does not name, but for those of another manager.
  const part = (name: string): Target => ({
    path: [subAttribute(definition, name) ?? { name, type: 'any' }],
    filter: null,
    rest: [],
  });
  return Object.entries(value).reduce(
    (object, [name, inner]) => edit(object, part(name), op, inner),
    definition.name === 'manager' ? {} : old,
  );
}

function edit(object: Attributes, { path, ...within }: Target, op: Op, value: Json): Attributes {
  const definition = present(path[0], 'an attribute');
  const key = keyNamed(object, definition.name) ?? definition.name;
  const next = editValue(member(object, key), definition, { ...within, path: path.slice(1) }, op, value);
  const isEmpty = next === null || (typeof next === 'object' && Object.keys(next).length === 0);
  return Object.fromEntries(Object.entries({ ...object, [key]: next }).filter(([name]) => name !== key || !isEmpty));
}

function applyOperation(type: ResourceType, document: Attributes, operation: Json): Attributes {
  const [word, path, value] = ['op', 'path', 'value'].map((name) => member(operation, name));
  const op = OPS.find((each) => typeof word === 'string' && each === word.toLowerCase());
  if (op === undefined) throw scimError('invalidSyntax', 'op must be add, replace or remove.');
  if (op !== 'remove' && value === undefined) throw scimError('invalidValue', `${op} needs a value.`);
  const apply = (before: Attributes, target: Target, given: Json): Attributes => {
    const definition = present(target.path[0], 'an attribute');
    if (definition.name === 'active' && (op === 'remove' || normalised(definition, given) === null))
      throw scimError('invalidValue', 'active must be true or false.');
    return isWritable(definition) ? edit(before, target, op, given) : before;
  };
  if (path) {
    if (typeof path !== 'string') throw scimError('invalidPath', 'path must be text.');
    const target = parseTarget(type, path);
    if (target.path[0]?.mutability === 'readOnly')
      throw scimError('mutability', `${target.path[0].name} is read-only.`);
    return apply(document, target, value ?? null);
  }
  if (op === 'remove') throw scimError('noTarget', 'remove needs a path.');
  if (!isObject(value)) throw scimError('invalidValue', 'Without a path, the value must be an object.');
  const named = Object.entries(value).flatMap(([name, inner]) =>
    name === type.schema.id && isObject(inner) ? Object.entries(inner) : [[name, inner] as const],
  );
  // A name that Tenure does not know must not keep a leaver in, but one that stands alone may be a misspelt `active`.
  const known = named.filter(([name]) => resolveName(type, name.replace(/\[.*/s, '')) !== null);
  return (known.length > 0 ? known : named).reduce(
    (before, [name, inner]) => apply(before, parseTarget(type, name), inner),
    document,
  );
}

/** RFC 7644's PATCH, and the dialects of Okta and Entra. It is all or nothing. */
export function patched(type: ResourceType, document: Attributes, body: unknown): Attributes {
  const operations = member(bodyObject(body), 'Operations');
  if (!Array.isArray(operations) || operations.length === 0 || operations.length > MOST_OPERATIONS) {
    throw scimError('invalidSyntax', `Operations must be a list of 1 to ${MOST_OPERATIONS} operations.`);
  }
  return operations.reduce<Attributes>((before, operation) => applyOperation(type, before, operation), document);
}
