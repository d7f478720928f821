import { Field, Secret, Text, Url } from '@tenure/platform/http';
import type { Line } from '../line';
import {
  basicAuthorization,
  ClientAuthentication,
  fixedAuthorization,
  NO_AUTHORIZATION,
  OAuthClient,
} from './authorizers';
import type { Authorizer } from './remote-api';

const NEEDS = {
  none: [],
  bearer: ['token'],
  basic: ['username', 'password'],
  header: ['header', 'token'],
  oauth2: ['token_url', 'client_id', 'client_secret'],
} as const;

function typeProblem(type: unknown, given: Record<string, unknown>): string | null {
  const needs = Object.entries(NEEDS).find(([name]) => name === type)?.[1];
  if (needs === undefined) return `must be one of ${Object.keys(NEEDS).join(', ')}`;
  const missing = needs.filter((name) => given[name] === undefined);
  if (missing.length > 0) return `needs ${missing.join(' and ')}`;
  return [given.token, given.header].every((value) => typeof value !== 'string' || /^[ -~]*$/.test(value))
    ? null
    : 'needs a token of printable ASCII';
}

export class HttpCredentials {
  @Field({
    schema: { type: String, enum: Object.keys(NEEDS) },
    check: typeProblem,
    normalise: (type) => (type === 'client_credentials' ? 'oauth2' : type),
  })
  type!: keyof typeof NEEDS;
  @Secret({ optional: true }) token?: string;
  @Text({ optional: true, description: 'The name of the header that takes the token.' }) header?: string;
  @Text({ optional: true }) username?: string;
  @Secret({ optional: true }) password?: string;
  @Url({ optional: true }) token_url?: string;
  @Text({ optional: true }) client_id?: string;
  @Secret({ optional: true }) client_secret?: string;
  @ClientAuthentication() client_authentication?: 'body' | 'basic';
  @Text({ optional: true }) scope?: string;
}

export function authorizerOf(credentials: HttpCredentials, line: Line): Authorizer {
  const {
    type,
    token = '',
    header = '',
    username = '',
    password = '',
    token_url = '',
    client_id = '',
    client_secret = '',
    client_authentication,
    scope,
  } = credentials;
  switch (type) {
    case 'none':
      return NO_AUTHORIZATION;
    case 'bearer':
      return fixedAuthorization(`Bearer ${token}`);
    case 'basic':
      return basicAuthorization(username, password);
    case 'header':
      return { headers: () => ({ [header.toLowerCase()]: token }) };
    case 'oauth2':
      return new OAuthClient(line, token_url, { client_id, client_secret, client_authentication, scope });
  }
}
