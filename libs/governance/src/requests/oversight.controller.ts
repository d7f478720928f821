import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Endpoint, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { comparable } from '@tenure/rules';
import { USER_NAME } from '../cases/org-chart';
import { callerIn } from './requests.queries';

class Search extends PageQuery {
  @Text({ optional: true, least: 0, description: "Part of a person's name, email address or external id." }) q?: string;
}

const { id, text, time, list, object, orNull } = schema;
const PERSON = { user_id: id, name: text, email: orNull(text), state: text };
const HOLDING = {
  entitlement_id: id,
  entitlement_name: text,
  application_id: id,
  application_name: text,
  sources: list(text),
  revoke_at: orNull(time),
};

const PERSON_COLUMNS = `users.id AS user_id, ${USER_NAME} AS name, email, state`;

function holdings(condition: string): string {
  return `(
    SELECT user_id, entitlement_id, own.name AS entitlement_name, application_id, app.name AS application_name,
           array_agg(DISTINCT source) AS sources,
           CASE WHEN bool_and(expires_at IS NOT NULL) THEN max(expires_at) END AS revoke_at
    FROM assignments
    JOIN entitlements AS own ON own.id = entitlement_id
    JOIN applications AS app ON app.id = application_id
    WHERE ${condition}
    GROUP BY 1, 2, 3, 4, 5
  ) AS holding`;
}

/** What managers and owners see without any role. */
@Controller('governance')
export class OversightController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /my-reports', {
    needs: 'self:write',
    summary: 'List the people who report to the caller, each with what they hold',
    returns: schema.page(object({ ...PERSON, entitlements: list(object(HOLDING)) })),
  })
  reports(@Who() caller: Caller, @Query() query: Search): Promise<Page<object>> {
    const me = callerIn(caller);
    const listing = {
      select: `${PERSON_COLUMNS}, (
        SELECT coalesce(jsonb_agg(
          to_jsonb(holding) - 'user_id' || jsonb_build_object(
            'revoke_at', to_char(revoke_at AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"'))
          ORDER BY application_name, entitlement_name), '[]')
        FROM ${holdings('user_id = users.id')}) AS entitlements`,
      from: 'users',
      filters: {
        [`(manager_id = ${me} OR manager_external_id = (SELECT external_id FROM users WHERE id = ${me})) = ?`]: true,
        'base_state <> ALL (?)': ['deactivated', 'archived'],
        'strpos(search, ?) > 0': query.q && comparable(query.q),
      },
      order: 'sort_key, id',
    };
    return this.database.page(caller.tenantId, listing, query);
  }

  @Endpoint('GET /my-holders', {
    needs: 'self:write',
    summary: 'List who holds what, of the applications and entitlements that the caller owns',
    returns: schema.page(object({ ...PERSON, ...HOLDING })),
  })
  holders(@Who() caller: Caller, @Query() query: Search): Promise<Page<object>> {
    const owns = `${callerIn(caller)} IN (own.owner_id, own.backup_owner_id, app.owner_id, app.backup_owner_id)`;
    const listing = {
      select: `${PERSON_COLUMNS}, ${Object.keys(HOLDING).join(', ')}`,
      from: `${holdings(owns)} JOIN users ON users.id = holding.user_id`,
      filters: { 'strpos(search, ?) > 0': query.q && comparable(query.q) },
      order: 'application_name, entitlement_name, sort_key, users.id',
    };
    return this.database.page(caller.tenantId, listing, query);
  }
}
