import { isObject, valueAt, type Attributes, type Json } from '@tenure/rules';
import { optionalText } from '../http/answers';
import { refusalOf, type RemoteApi, type Reply } from '../http/remote-api';

/** The rest of a user's profile is under `attributes`. */
const OWN_FIELDS = ['username', 'email', 'firstName', 'lastName'];
const NOT_IN_A_NAME = /[<>&"$%!#?;*~/\\|^=[\]{}()]/g;
const NOT_IN_A_USERNAME = /[<>&"'\s$%!#?§,;:*~/\\|^=[\]{}()`\p{Cc}]/gu;
const TO_FULL_WIDTH = 0xfee0;
const MOST_TRIES = 4;

/** The default profile refuses brackets and the like in a name, and takes their full-width forms. */
function acceptedName(name: string): string {
  return name
    .replace(NOT_IN_A_NAME, (character) => String.fromCharCode(character.charCodeAt(0) + TO_FULL_WIDTH))
    .replace(/[§\p{Cc}\u2028\u2029]/gu, ' ');
}

/** Undoes that, so that a name which Keycloak holds in full-width form is no difference. */
export function plainName(name: string): string {
  return name.replace(/[\uff01-\uff5e]/g, (character) => {
    const plain = String.fromCharCode(character.charCodeAt(0) - TO_FULL_WIDTH);
    return acceptedName(plain) === character ? plain : character;
  });
}

export function acceptedUsername(username: string): string {
  return username.replace(NOT_IN_A_USERNAME, '_');
}

/** All of it goes with any change, since Keycloak removes what is left out beside `attributes`. */
export function profileOf(user: Attributes): Attributes {
  return Object.fromEntries(Object.entries(user).filter(([name]) => [...OWN_FIELDS, 'attributes'].includes(name)));
}

export interface Objection {
  field: string;
  /** Keycloak's key for the message. */
  reason: string;
  value: string | null;
}

/** What to send for the field instead, or undefined to give up. */
export type Remedy = (objection: Objection) => string | undefined;

/** It loses nothing of a name. A user name is changed only where it is being set. */
export const respell: Remedy = ({ reason, value }) => {
  if (value === null) return undefined;
  if (reason === 'error-person-name-invalid-character') return acceptedName(value);
  return reason === 'error-username-invalid-character' ? acceptedUsername(value) : undefined;
};

/** Keeping someone out matters more than a value that the realm itself calls invalid. */
export function atAnyCost(userId: string): Remedy {
  return (objection) => {
    const { field, reason } = objection;
    if (field === 'username') return undefined;
    if (reason === 'error-user-attribute-required') return field === 'email' ? `${userId}@unknown.invalid` : 'unknown';
    return respell(objection) ?? '';
  };
}

function objectionsIn({ body }: Reply, user: Attributes): Objection[] {
  const errors: Json[] = isObject(body) ? [body.errors ?? body].flat() : [];
  return errors.filter(isObject).flatMap(({ field, errorMessage }) => {
    if (typeof field !== 'string') return [];
    const value = OWN_FIELDS.includes(field) ? user[field] : valueAt(user, ['attributes', field]);
    return [{ field, reason: optionalText(errorMessage) ?? '', value: optionalText([value].flat()[0]) }];
  });
}

function withField(user: Attributes, field: string, value: string): Attributes {
  if (OWN_FIELDS.includes(field)) return { ...user, [field]: value };
  const attributes = isObject(user.attributes) ? user.attributes : {};
  return { ...user, attributes: { ...attributes, [field]: value === '' ? [] : [value] } };
}

export interface UserWrite {
  method: 'POST' | 'PUT';
  path: string;
  body: Attributes;
  /** The user as stored, for a body that holds only part of the profile. */
  stored?: Attributes;
  remedy: Remedy;
}

/** Keycloak checks the whole profile at every write, stored values included. Only the fields that it objects to are changed. */
export async function writeUser(
  api: RemoteApi,
  { method, path, body, stored = {}, remedy }: UserWrite,
): Promise<Reply> {
  for (let tries = 1, sent = body; ; tries++) {
    const reply = await api.call(method, path, { body: sent, accept: [400] });
    if (reply.status !== 400) return reply;
    sent = { ...profileOf(stored), ...sent };
    const objections = objectionsIn(reply, sent);
    if (objections.length === 0 || tries === MOST_TRIES) throw refusalOf(method, reply);
    for (const objection of objections) {
      const value = remedy(objection);
      if (value === undefined || value === objection.value)
        throw refusalOf(method, { ...reply, body: { errorMessage: `${objection.reason} (${objection.field})` } });
      sent = withField(sent, objection.field, value);
    }
  }
}
