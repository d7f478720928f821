import { comparable, isObject, type Attributes, type Json } from '@tenure/rules';
import { optionalText, recordIn, textIn } from '../http/answers';
import { collapsed, listed } from '../templates';

export const SCIM_CORE = 'urn:ietf:params:scim:schemas:core:2.0';
export const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

/** A mapping gives these as plain text, or as a list of texts with the primary one first. */
const PLAIN_LISTS = ['emails', 'phonenumbers'];

/** One field of the entry of one type, such as `addresses[type eq "work"].locality`. */
const TYPED_ENTRY = /^(.+)\[type eq "([^"]*)"\]\.(\w+)$/i;

/** SCIM's attribute names may come in any case. */
function keyIn(resource: Attributes, name: string): string | undefined {
  if (Object.hasOwn(resource, name)) return name;
  const wanted = name.toLowerCase();
  return Object.keys(resource).find((key) => key.length === wanted.length && key.toLowerCase() === wanted);
}

export function fieldOf(resource: Json | undefined, name: string): Json {
  if (!isObject(resource)) return null;
  const key = keyIn(resource, name);
  return key === undefined ? null : (resource[key] ?? null);
}

export function textOf(resource: unknown, name: string): string {
  return textIn({ [name]: fieldOf(recordIn(resource), name) }, name);
}

export function without(resource: Attributes, names: string[]): Attributes {
  return Object.fromEntries(Object.entries(resource).filter(([name]) => !names.includes(name.toLowerCase())));
}

/** An extension's attributes lie under its URN, and the core schema's at the top. */
function stepsOf(path: string): string[] {
  const colon = path.lastIndexOf(':');
  const schema = path.slice(0, Math.max(colon, 0));
  const isCore = schema === '' || comparable(schema) === comparable(`${SCIM_CORE}:User`);
  return [...(isCore ? [] : [schema]), ...path.slice(colon + 1).split('.')];
}

function at(resource: Json, path: string): Json {
  return stepsOf(path).reduce(fieldOf, resource);
}

function withValue(resource: Json, [name = '', ...deeper]: string[], value: Json): Attributes {
  const within = isObject(resource) ? resource : {};
  const inner = deeper.length === 0 ? value : withValue(fieldOf(within, name), deeper, value);
  const isEmpty = inner === null || (isObject(inner) && Object.keys(inner).length === 0);
  return isEmpty ? without(within, [name.toLowerCase()]) : { ...within, [keyIn(within, name) ?? name]: inner };
}

function isPlainList(path: string): boolean {
  return PLAIN_LISTS.includes(stepsOf(path).join('.').toLowerCase());
}

function says(entry: Json, name: string, wanted: string): boolean {
  const value = fieldOf(entry, name);
  return typeof value !== 'object' && comparable(value) === comparable(wanted);
}

function isPrimary(entry: Json): boolean {
  return says(entry, 'primary', 'true');
}

export function isActive(user: Attributes): boolean {
  return !says(user, 'active', 'false');
}

/** The values of a list of entries, with the primary one first. */
export function plainTexts(list: Json): string[] {
  const entries = listed(list);
  return [...entries.filter(isPrimary), ...entries.filter((entry) => !isPrimary(entry))].flatMap(
    (entry) => optionalText(isObject(entry) ? fieldOf(entry, 'value') : entry) || [],
  );
}

/** A value in the form in which a mapping gives it. */
export function inMappedForm(path: string, value: Json): Json {
  return isPlainList(path) ? collapsed(plainTexts(value)) : value;
}

export function readAttribute(user: Attributes, path: string): Json {
  const [, list, type = '', field = ''] = TYPED_ENTRY.exec(path) ?? [];
  if (list === undefined) return inMappedForm(path, at(user, path));
  return fieldOf(
    listed(at(user, list)).find((entry) => says(entry, 'type', type)),
    field,
  );
}

/** An entry that stays keeps its other fields. A new first one is the primary one, for work. */
function entriesFor(wanted: Json, before: Json[]): Json[] {
  if (listed(wanted).some(isObject)) return listed(wanted);
  const hadPrimary = before.some(isPrimary);
  return plainTexts(wanted).map((value, index) => {
    const old = before.find((entry) => says(entry, 'value', value));
    if (old === undefined) return index === 0 ? { value, type: 'work', primary: true } : { value, type: 'other' };
    const entry = withValue(old, ['value'], value);
    return hadPrimary && isPrimary(old) !== (index === 0) ? withValue(entry, ['primary'], index === 0) : entry;
  });
}

function withTypedEntry(before: Json[], type: string, field: string, value: Json): Json[] {
  const old = before.find((entry) => says(entry, 'type', type));
  if (old === undefined) return value === null ? before : [...before, { type, [field]: value }];
  if (value === null && field.toLowerCase() === 'value') return before.filter((entry) => entry !== old);
  return before.map((entry) => (entry === old ? withValue(entry, [field], value) : entry));
}

/** A list is written whole, since targets differ on what a filtered path that matches nothing means. */
function inScimForm(user: Attributes, path: string, value: Json): [string, Json] {
  const [, list, type = '', field = ''] = TYPED_ENTRY.exec(path) ?? [];
  if (list === undefined && !isPlainList(path)) return [path, value];
  const before = listed(at(user, list ?? path));
  const entries = list === undefined ? entriesFor(value, before) : withTypedEntry(before, type, field, value);
  return [list ?? path, entries.length === 0 ? null : entries];
}

/** The user after the changes, and the operations of a PATCH that makes them. */
export function changedUser(before: Attributes, changes: Attributes): { user: Attributes; operations: Attributes[] } {
  let user = before;
  const operations = new Map<string, Attributes>();
  for (const [name, wanted] of Object.entries(changes)) {
    const [path, value] = inScimForm(user, name, wanted);
    user = withValue(user, stepsOf(path), value);
    operations.set(path, value === null ? { op: 'remove', path } : { op: 'replace', path, value });
  }
  return { user, operations: [...operations.values()] };
}

/** As a POST or a PUT sends it. */
export function wholeUser(user: Attributes): Attributes {
  const extensions = Object.keys(user).filter((name) => /^urn:/i.test(name));
  return { ...without(user, ['meta', 'groups', 'schemas']), schemas: [`${SCIM_CORE}:User`, ...extensions] };
}
