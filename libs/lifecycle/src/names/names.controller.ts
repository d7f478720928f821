import { Controller, Query } from '@nestjs/common';
import { Database, readItems } from '@tenure/platform/database';
import {
  Choice,
  Endpoint,
  Field,
  LimitQuery,
  schema,
  Text,
  Who,
  type Caller,
  type Permission,
} from '@tenure/platform/http';
import { isId } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { ERASED } from '../departures/departure';

const named = (table: string, name = 'name', gone = 'deleted_at IS NOT NULL', parent = 'NULL'): string =>
  `id, ${name} AS name, ${parent}::text AS parent, upper(concat(${parent}, ' ', ${name})) AS search, ${gone} AS gone FROM ${table}`;

const identities = (type: string): string =>
  `id, coalesce(display_name, email, external_id, CASE state WHEN '${ERASED}' THEN 'An erased person' ELSE 'No name' END), email, search, base_state <> 'active' FROM users WHERE ${type}`;

/** With the permission that it takes to read one. */
const KINDS = {
  application: ['catalogue:read', named('applications')],
  entitlement: [
    'catalogue:read',
    named('entitlements', 'name', undefined, '(SELECT name FROM applications WHERE id = application_id)'),
  ],
  tool: ['catalogue:read', named('tools')],
  user: ['users:read', identities(`type = 'person'`)],
  nhi: ['users:read', identities('id IN (SELECT id FROM machines)')],
  group: ['access:read', named('groups', 'display_name')],
  role: ['policies:read', named('roles')],
  policy: ['policies:read', named('birthright_policies', 'name', `status = 'archived'`)],
  sod_rule: ['policies:read', named('sod_rules')],
  connector: ['provisioning:read', named('connectors')],
  directory: ['tenant:read', named('directories')],
  api_key: ['auth:read', named('api_keys', 'name', 'revoked_at IS NOT NULL')],
} satisfies Record<string, [Permission, string]>;

/** Those that a role's limit narrows. It is shown no others. */
const LIMITED_KINDS = ['application', 'entitlement', 'user', 'nhi'];

class NameQuery extends LimitQuery {
  @Field(
    {
      schema: { type: String },
      check: (value) =>
        typeof value === 'string' && value.split(',').every(isId) ? null : 'must be a comma list of UUIDs',
    },
    { optional: true },
  )
  ids?: string;

  @Choice(Object.keys(KINDS), { optional: true }) kind?: string;

  @Text({
    optional: true,
    least: 0,
    description: 'Part of a name. Without ids, only what is present and active is listed.',
  })
  q?: string;
}

const NAME = schema.object({
  id: schema.id,
  kind: schema.choice(Object.keys(KINDS)),
  name: schema.text,
  parent: schema.orNull(schema.text),
});

@Controller('names')
export class NamesController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /', {
    needs: 'signed-in',
    scopes: 'any',
    delegation: 'any',
    summary: 'The names behind ids, or a search by name, among what the caller may read',
    returns: schema.object({ items: schema.list(NAME) }),
  })
  async list(@Who() caller: Caller, @Query() { ids, kind, q, limit }: NameQuery): Promise<{ items: object[] }> {
    const parts = Object.entries(KINDS)
      .filter(([name]) => caller.limit === undefined || LIMITED_KINDS.includes(name))
      .flatMap(([name, [needs, select]]) =>
        caller.permissions.includes(needs) && (kind ?? name) === name ? `SELECT '${name}'::text, ${select}` : [],
      );
    if (parts.length === 0) return { items: [] };
    const listing = {
      select: 'id, kind, name, parent',
      from: `(${parts.join(' UNION ALL ')}) AS named (kind, id, name, parent, search, gone)`,
      filters: {
        'id = ANY (?)': ids?.split(','),
        'gone = ?': ids === undefined ? false : undefined,
        'strpos(search, ?) > 0': q && comparable(q),
      },
      order: 'search',
    };
    return { items: await this.database.read(caller, (tx) => readItems<object>(tx, listing, { limit, offset: 0 })) };
  }
}
