import { isUnfiltered, type Listing, type Transaction } from '@tenure/platform/database';
import { schema } from '@tenure/platform/http';
import { notFound } from '@tenure/platform/runtime';
import { comparable, STATES } from '@tenure/rules';
import { ERASED, type AssetAction } from '../departures/departure';
import { emailKey } from '../identities/identity-claims';
import { tallied } from '../identities/tallies';
import type { UserQuery } from './users.inputs';
import { UserRow } from './users.projection';

const INTERNAL = {
  email_key: null,
  manager_external_id: null,
  search: null,
  sort_key: null,
  signs_in_since: null,
  breaks: null,
};

export type User = Omit<UserRow, keyof typeof INTERNAL> & {
  asset_action: AssetAction | null;
  assets_transferred_to: string | null;
};

export const USER = schema.row(UserRow, {
  ...INTERNAL,
  base_state: schema.choice(STATES),
  asset_action: schema.orNull(schema.text),
  assets_transferred_to: schema.orNull(schema.id),
});

function settled(column: string): string {
  return `(SELECT ${column} FROM asset_settlements WHERE user_id = users.id AND created_at >= users.left_at ORDER BY counts -> 'total' = '0', id DESC LIMIT 1)`;
}

const COLUMNS = `
  id, tenant_id, type, state, base_state, external_id, email, display_name, attributes, feeds, created_at, updated_at,
  left_at, archived_at, archived_by, erases_at, legal_hold, next_event_type, next_event_at, ${settled('action')} AS asset_action, ${settled('transferred_to')} AS assets_transferred_to,
  coalesce(manager_id, (SELECT id FROM users AS manager WHERE manager.external_id = users.manager_external_id)) AS manager_id`;

/** A person or a machine identity. */
export async function getIdentity(tx: Transaction, id: string): Promise<User> {
  const [user] = await tx.sql<User>(`SELECT ${COLUMNS} FROM users WHERE id = $1`, [id]);
  if (user === undefined) throw notFound('user');
  return user;
}

export function findIdentities(tx: Transaction, ids: string[]): Promise<User[]> {
  return tx.sql(
    `SELECT found.* FROM unnest($1::uuid[]) AS wanted (value), LATERAL (SELECT ${COLUMNS} FROM users WHERE id = wanted.value OFFSET 0) AS found`,
    [ids],
  );
}

export async function getUser(tx: Transaction, id: string): Promise<User> {
  const user = await getIdentity(tx, id);
  if (user.type !== 'person') throw notFound('user');
  return user;
}

function totalOf({ sort, archived, ...query }: UserQuery): string | undefined {
  if (!isUnfiltered(query) || archived === true) return undefined;
  return tallied(
    `name LIKE 'people %' AND name NOT IN ('people ${ERASED}'${archived === false ? ", 'people archived'" : ''})`,
  );
}

/** The trigram index needs three letters or digits in a row, and is of no use for what many people match. */
async function fewMatching(tx: Transaction, text: string): Promise<string[] | undefined> {
  if (!/[\p{L}\d]{3}/u.test(text)) return undefined;
  const pattern = `%${text.replace(/[\\%_]/g, '\\$&')}%`;
  const [found] = await tx.sql<{ ids: string[] | null }>('SELECT users_like($1, 2000) AS ids', [pattern]);
  return found?.ids ?? undefined;
}

export async function userListing(tx: Transaction, query: UserQuery): Promise<Listing> {
  const { external_id, email, state, base_state, q, archived, department, location, sort } = query;
  return {
    select: COLUMNS,
    from: 'users',
    filters: {
      'type = ?': 'person',
      'external_id = ?': external_id,
      'email_key = ?': email && emailKey(email),
      [state === undefined ? 'state <> ?' : 'state = ?']: state ?? ERASED,
      'base_state = ?': base_state,
      "(base_state = 'archived') = ?": archived,
      "attributes ->> 'department' = ?": department,
      "attributes ->> 'location' = ?": location,
      'strpos(search, ?) > 0': q && comparable(q),
      'id = ANY (?)': await fewMatching(tx, comparable(q ?? '')),
    },
    order: sort === 'name' ? 'sort_key, id' : 'id',
    total: totalOf(query),
  };
}
