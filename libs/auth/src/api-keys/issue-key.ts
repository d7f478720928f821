import { getIdentity } from '@tenure/lifecycle/contract';
import { type Page, readPage, type Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { type Caller, type PageQuery, type Permission, schema } from '@tenure/platform/http';
import { conflict, instantOf, invalid, isoTime } from '@tenure/platform/runtime';
import { permissionsOf, roleOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, keyFields, newSecret } from './api-key';

export type ApiKey = Omit<ApiKeyRow, 'hash'>;

export const KEY = schema.row(ApiKeyRow, { hash: null });

export type IssuedKey = ApiKey & { api_key: string };

export const ISSUED_KEY = schema.row(ApiKeyRow, { hash: null, api_key: schema.text });

export function shown({ hash, ...key }: ApiKeyRow): ApiKey {
  return key;
}

async function checkHolder(
  tx: Transaction,
  caller: Caller,
  userId: string,
  scopes: Permission[] | null,
): Promise<void> {
  const { state } = await getIdentity(tx, userId);
  if (state !== 'active') throw conflict('invalid_state', `Someone who is ${state} cannot have a key.`, 'user_id');
  const role = await roleOf(tx, userId);
  const allowed = permissionsOf(role, caller.tenantId);
  if (scopes?.some((scope) => !allowed.includes(scope)))
    throw invalid('scopes', `must be among those of the role ${role}`);
  // A key without scopes grows with its user's role.
  assertWithinReach(caller, scopes ?? permissionsOf('admin', caller.tenantId));
}

export async function listKeys(tx: Transaction, userId: string | undefined, query: PageQuery): Promise<Page<ApiKey>> {
  const page = await readPage<ApiKeyRow>(
    tx,
    { from: 'api_keys', filters: { 'user_id = ?': userId }, order: 'created_at, id' },
    query,
  );
  return { ...page, items: page.items.map(shown) };
}

/** Run it without a receipt, which would keep the secret. */
export async function issueKey(
  author: Author,
  caller: Caller,
  wanted: { name: string; userId: string; scopes: Permission[] | null; expires_at?: string | null },
): Promise<IssuedKey> {
  const { name, userId, scopes, expires_at } = wanted;
  const expiry = expires_at ? instantOf(expires_at) : null;
  if (expiry !== null && expiry <= Date.now()) throw invalid('expires_at', 'must be in the future');
  await checkHolder(author.tx, caller, userId, scopes);
  const secret = newSecret();
  const { row } = await apiKeys.create(author, {
    ...keyFields(name, userId, secret),
    scopes,
    expires_at: isoTime(expiry),
  });
  return { ...shown(row), api_key: secret };
}
