import { authorityOf, getIdentity } from '@tenure/lifecycle/contract';
import { readPage, type Page, type Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { schema, type Caller, type PageQuery, type Permission } from '@tenure/platform/http';
import { conflict, instantOf, invalid, isoTime, notFound } from '@tenure/platform/runtime';
import { makersBehind, makersOf, recordMakers, type Maker } from '@tenure/provisioning/contract';
import { permissionsOf, roleOf } from '../roles/roles';
import { assertWithinReach } from '../roles/within-reach';
import { ApiKeyRow, apiKeys, BOOTSTRAP_KEY_ID, keyFields, newSecret } from './api-key';
import { KeyName } from './key-names';

export type ApiKey = Omit<ApiKeyRow, 'hash'> & { made_by: string[] };

export const KEY_FIELDS = { hash: null, made_by: schema.list(schema.id) };

export const KEY = schema.row(ApiKeyRow, KEY_FIELDS);

export type IssuedKey = ApiKey & { api_key: string };

export const ISSUED_KEY = schema.row(ApiKeyRow, { ...KEY_FIELDS, api_key: schema.text });

/** One that ended with its user's access, or with a maker's, is shown as revoked. */
const KEYS = `(
  SELECT key.id, key.tenant_id, coalesce(key_names.name, key.name) AS name, key.kind, key.user_id, scopes, expires_at, key.created_at, key.updated_at,
         coalesce(revoked_at,
                  CASE WHEN coalesce(signs_in_since > key.created_at, true) THEN coalesce(left_at, signs_in_since, users.updated_at) END,
                  makers.ended_at) AS revoked_at,
         coalesce(makers.ids, '{}') AS made_by
  FROM api_keys AS key
  LEFT JOIN key_names USING (tenant_id, id)
  LEFT JOIN users ON users.id = key.user_id
  CROSS JOIN LATERAL (
    SELECT array_agg(users.id ORDER BY users.id) AS ids,
           min(coalesce(left_at, signs_in_since, updated_at)) FILTER (WHERE ends AND (signs_in_since <= since) IS NOT TRUE) AS ended_at
    FROM secret_makers JOIN users ON users.id = secret_makers.user_id
    WHERE secret_id = key.id) AS makers
) AS keys`;

export function shown({ hash, ...key }: ApiKeyRow, makers: Maker[]): ApiKey {
  return { ...key, made_by: makers.map(({ user_id }) => user_id).sort() };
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

export function listKeys(
  tx: Transaction,
  userId: string | undefined,
  query: PageQuery,
  kind = 'api',
): Promise<Page<ApiKey>> {
  return readPage<ApiKey>(
    tx,
    { from: KEYS, filters: { 'user_id = ?': userId, 'kind = ?': kind }, order: 'created_at, id' },
    query,
  );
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
  return { ...shown(row, await makersOf(author.tx, id)), name: (await author.tx.find(KeyName, id))?.name ?? row.name };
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
  const makers = await makersBehind(author.tx, caller);
  const { type } = await getIdentity(author.tx, userId);
  await recordMakers(author.tx, type === 'person' ? 'api_key' : 'machine_credential', [row.id], makers);
  return { ...shown(row, makers), name, api_key: secret };
}
