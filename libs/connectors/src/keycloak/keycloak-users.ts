import { isObject, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { Found } from '../account-system';
import { optionalText, textIn } from '../http/answers';
import type { RealmRules } from './realm-rules';
import { acceptedUsername, plainName } from './user-profile';

const ATTRIBUTE = 'attributes.';

function attributeIn(name: string): string | null {
  return name.startsWith(ATTRIBUTE) ? name.slice(ATTRIBUTE.length) : null;
}

function textsOf(value: Json | undefined): string[] {
  return [value ?? null]
    .flat()
    .flatMap((each) => (each === null || each === '' || typeof each === 'object' ? [] : String(each)));
}

/** A value as observations give it. The user name and address are kept in lower case, and attributes as text. */
export function comparableValue(name: string, value: Json): Json {
  if (attributeIn(name) !== null) {
    const texts = textsOf(value);
    return texts.length > 1 ? texts : (texts[0] ?? null);
  }
  const [text] = textsOf(value);
  if (name === 'username' || name === 'email') return text?.toLowerCase() ?? null;
  if (name === 'firstName' || name === 'lastName') return text === undefined ? null : plainName(text);
  return value;
}

/** An attribute's value is a list. Keycloak takes an empty value for none, and null for no change. */
export function withValues(user: Attributes, values: Attributes): Attributes {
  const changed = { ...user };
  for (const [name, value] of Object.entries(values)) {
    const attribute = attributeIn(name);
    if (attribute === null) changed[name] = value ?? (typeof user[name] === 'string' ? '' : null);
    else changed.attributes = { ...(isObject(changed.attributes) && changed.attributes), [attribute]: textsOf(value) };
  }
  return changed;
}

export interface Reading {
  /** The mapping's names. */
  attributes: string[];
  /** The user attributes that may hold an employee number. */
  numberAttributes: string[];
}

export function foundOf(user: Attributes, { attributes, numberAttributes }: Reading, rules: RealmRules): Found {
  const name = textIn(user, 'username');
  const addresses = textsOf(user.email);
  const values = attributes.flatMap((mapped): [string, Json][] => {
    const attribute = attributeIn(mapped);
    const value = valueAt(user, attribute === null ? [mapped] : ['attributes', attribute]);
    const isUnread = attribute === null ? mapped === 'credentials' : value === null && !rules.shows(attribute);
    return isUnread ? [] : [[mapped, comparableValue(mapped, value)]];
  });
  const isRespelt = addresses.some((address) => address !== name && acceptedUsername(address) === name);
  const isService = optionalText(user.serviceAccountClientId) !== null || name.startsWith('service-account-');
  return {
    targetId: textIn(user, 'id'),
    name,
    displayName: plainName([...textsOf(user.firstName), ...textsOf(user.lastName)].join(' ')) || null,
    employeeNumber: numberAttributes.flatMap((each) => textsOf(valueAt(user, ['attributes', each])))[0] ?? null,
    addresses,
    enabled: user.enabled !== false,
    values: Object.fromEntries(values),
    fixed: rules.allowsRenaming && !isRespelt ? [] : ['username'],
    ...(isService && { outside: true }),
    record: user,
  };
}
