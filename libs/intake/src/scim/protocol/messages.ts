import { conflict, type CommandContext } from '@tenure/platform/runtime';
import { isObject, type Attributes, type Json } from '@tenure/rules';
import { scimError } from './scim-errors';

export const MESSAGES = 'urn:ietf:params:scim:api:messages:2.0';
export const SCIM_FEED = 'scim';
export const MOST_RESULTS = 1000;

/** One request, whether it came alone or in a bulk. */
export interface ScimRequest {
  context: CommandContext;
  /** The address of /scim/v2. */
  base: string;
  method: string;
  path: string[];
  query: Attributes;
  body: unknown;
  ifMatch?: string;
  ifNoneMatch?: string;
}

export interface ScimReply {
  status: number;
  body?: Attributes;
  location?: string;
  version?: string;
}

/** SCIM's names know no case. */
export function keyNamed(object: Attributes, name: string): string | undefined {
  return Object.hasOwn(object, name)
    ? name
    : Object.keys(object).find((key) => key.toLowerCase() === name.toLowerCase());
}

export function member(object: unknown, name: string): Json | undefined {
  const key = isObject(object) ? keyNamed(object, name) : undefined;
  return key === undefined ? undefined : (object as Attributes)[key];
}

export function bodyObject(body: unknown): Attributes {
  if (!isObject(body)) throw scimError('invalidSyntax', 'The body must be a JSON object.');
  return body;
}

export function listResponse(Resources: Attributes[], totalResults = Resources.length, startIndex = 1): ScimReply {
  return {
    status: 200,
    body: {
      schemas: [`${MESSAGES}:ListResponse`],
      totalResults,
      startIndex,
      itemsPerPage: Resources.length,
      Resources,
    },
  };
}

export function namesVersion(header: string, version: string): boolean {
  const bare = (tag: string): string => tag.trim().replace(/^W\//, '').replaceAll('"', '');
  return header.split(',').some((tag) => bare(tag) === '*' || bare(tag) === bare(version));
}

export function checkVersion({ ifMatch }: ScimRequest, version: string): void {
  if (ifMatch !== undefined && !namesVersion(ifMatch, version))
    throw conflict('precondition_failed', 'The resource has changed since that version.');
}

export function folded(text: string): string {
  return text.normalize('NFC').toLowerCase();
}
