import { textProblem } from '@tenure/platform/http';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import { booleanOf } from '../filters/parse-filter';
import { bodyObject, member } from '../protocol/messages';
import { subAttribute, type Definition, type ResourceType } from '../protocol/schemas';
import { scimError } from '../protocol/scim-errors';

function wrong({ name }: Definition, expectation: string): Error {
  return scimError('invalidValue', `${name} must be ${expectation}.`);
}

export function isWritable({ mutability }: Definition): boolean {
  return mutability !== 'readOnly' && mutability !== 'writeOnly';
}

function complexValue(definition: Definition, given: Json): Attributes {
  // Entra sends a manager as the bare id.
  const value = typeof given === 'string' && subAttribute(definition, 'value') ? { value: given } : given;
  if (!isObject(value)) throw wrong(definition, 'an object');
  const members = Object.entries(value).flatMap(([name, inner]): [string, Json][] => {
    const known = subAttribute(definition, name) ?? { name, type: 'any' };
    const dropped =
      known.mutability === 'writeOnly' || (known.mutability === 'readOnly' && definition.name !== 'manager');
    const clean = dropped ? null : normalised(known, inner);
    return clean === null ? [] : [[known.name, clean]];
  });
  return Object.fromEntries(members);
}

/** One value of the attribute, even if that takes a list. */
export function singleValue(definition: Definition, value: Json): Json {
  if (value === null || definition.type === 'any') return value;
  if (Array.isArray(value)) {
    // Older clients wrap a single value in a list, and that in an object.
    const [only = null, ...more] = value;
    if (more.length > 0 || Array.isArray(only)) throw wrong(definition, 'a single value');
    return singleValue(definition, definition.type === 'complex' ? only : (member(only, 'value') ?? only));
  }
  if (definition.type === 'complex') return value === '' ? null : complexValue(definition, value);
  if (definition.type === 'boolean') {
    const flag = booleanOf(value);
    if (flag === undefined) throw wrong(definition, 'true or false');
    return flag;
  }
  if (typeof value !== 'string' && typeof value !== 'number') throw wrong(definition, 'text');
  return String(value);
}

/** The value as it was sent, with the schema's own spelling of names, and without passwords and what is read-only. */
export function normalised(definition: Definition, value: Json): Json {
  if (value === null || !definition.multiValued) return singleValue(definition, value);
  return [value]
    .flat()
    .map((item) => singleValue(definition, item))
    .filter((item) => item !== null);
}

export function documentOf({ root }: ResourceType, body: unknown): Attributes {
  return complexValue(root, bodyObject(body));
}

export function requiredText(document: Attributes, name: string, most = 255): string {
  const value = document[name];
  const problem =
    value === undefined
      ? 'is required'
      : textProblem(typeof value === 'string' ? value.trim() && value : value, 1, most);
  if (problem !== null) throw scimError('invalidValue', `${name} ${problem}.`);
  return value as string;
}
