import { authorityOf, getIdentity } from '@tenure/lifecycle/contract';
import { readPage, type Page, type Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { schema, type Caller, type PageQuery, type Permission } from '@tenure/platform/http';
import { conflict, instantOf, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { permissionsOf, roleOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, BOOTSTRAP_KEY_ID, keyFields, newSecret } from './api-key';
import { KeyName } from './key-names';

export type ApiKey = Omit<ApiKeyRow, 'hash'>;

export const KEY = schema.row(ApiKeyRow, { hash: null });

export type IssuedKey = ApiKey & { api_key: string };

export const ISSUED_KEY = schema.row(ApiKeyRow, { hash: null, api_key: schema.text });

/** One that ended with its user's access is shown as revoked. */
const KEYS = `(
  SELECT key.id, key.tenant_id, coalesce(key_names.name, key.name) AS name, kind, key.user_id, scopes, expires_at, key.created_at, key.updated_at,
         coalesce(revoked_at, CASE WHEN coalesce(signs_in_since > key.created_at, true) THEN coalesce(left_at, signs_in_since, users.updated_at) END) AS revoked_at
  FROM api_keys AS key LEFT JOIN key_names USING (tenant_id, id) LEFT JOIN users ON users.id = key.user_id
) AS keys`;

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
  const { permissions: allowed } = await authorityOf(tx, role);
  if (scopes?.some((scope) => !allowed.includes(scope)))
    throw invalid('scopes', `must be among those of the role ${role}`);
  // A key without scopes grows with its user's role.
  assertWithinReach(caller, scopes ?? permissionsOf('admin', caller.tenantId));
}

export async function listKeys(
  tx: Transaction,
  userId: string | undefined,
  query: PageQuery,
  kind = 'api',
): Promise<Page<ApiKey>> {
  const page = await readPage<ApiKeyRow>(
    tx,
    { from: KEYS, filters: { 'user_id = ?': userId, 'kind = ?': kind }, order: 'created_at, id' },
    query,
  );
  return { ...page, items: page.items.map(shown) };
}

export function expiryOf(given: string | null | undefined): string | null {
  const expiry = given ? instantOf(given) : null;
  if (expiry !== null && expiry <= Date.now()) throw invalid('expires_at', 'must be in the future');
  return isoTime(expiry);
}

export async function revokeKey(author: Author, id: string, kind: ApiKeyRow['kind']): Promise<ApiKey> {
  const key = await apiKeys.get(author.tx, id);
  if (key.kind !== kind) throw notFound(kind === 'api' ? 'api key' : 'SCIM token');
  if (id === BOOTSTRAP_KEY_ID)
    throw conflict('bootstrap_token', 'Start Tenure with another TENURE_BOOTSTRAP_TOKEN instead.');
  const row =
    key.revoked_at === null
      ? (await apiKeys.update(author, id, { revoked_at: isoTime(Date.now()) }, 'revoked')).row
      : key;
  return { ...shown(row), name: (await author.tx.find(KeyName, id))?.name ?? row.name };
}

/** Run it without a receipt, which would keep the secret. */
export async function issueKey(
  author: Author,
  caller: Caller,
  wanted: { name: string; userId: string; scopes: Permission[] | null; expires_at?: string | null },
): Promise<IssuedKey> {
  const { name, userId, scopes, expires_at } = wanted;
  const expiry = expiryOf(expires_at);
  await checkHolder(author.tx, caller, userId, scopes);
  const secret = newSecret();
  const { row } = await apiKeys.create(author, {
    ...keyFields("A user's key", userId, secret),
    scopes,
    expires_at: expiry,
  });
  await author.tx.insert(KeyName, [{ id: row.id, user_id: userId, name }]);
  return { ...shown(row), name, api_key: secret };
}
