import { Controller, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Choice, Endpoint, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { RISK_LEVELS } from '@tenure/policies/contract';
import { REQUESTABLE, standingTo, type Requestable } from './catalogue';
import { callerIn } from './requests.queries';

class ItemSearch extends PageQuery {
  @Text({ optional: true, description: "Part of its name, or of its application's." }) q?: string;
  @Choice(['entitlement', 'role'], { optional: true }) type?: string;
}

const { id, text, flag, time, json, list, object, orNull } = schema;

@Controller('governance')
export class SelfServiceController {
  constructor(private readonly database: Database) {}

  @Endpoint('GET /request-catalogue', {
    needs: 'signed-in',
    scopes: ['self:write', 'catalogue:read'],
    summary: 'List what can be requested',
    returns: schema.page(
      object({
        type: schema.choice(['entitlement', 'role']),
        id,
        name: text,
        description: orNull(text),
        application_name: orNull(text),
        risk_level: schema.choice(RISK_LEVELS),
        entitlement_ids: list(id),
        parameters: list(json),
        held: flag,
        pending: flag,
      }),
    ),
  })
  catalogue(@Who() caller: Caller, @Query() query: ItemSearch): Promise<Page<Requestable>> {
    const filters = {
      'type = ?': query.type,
      "strpos(upper(concat(application_name, ' ', name)), upper(?)) > 0": query.q,
    };
    return this.database.page(
      caller.tenantId,
      { select: `*, ${standingTo(callerIn(caller))}`, from: REQUESTABLE, filters, order: 'application_name, name, id' },
      query,
    );
  }

  @Endpoint('GET /my-access', {
    needs: 'signed-in',
    scopes: ['self:write', 'access:read'],
    summary: 'List what the caller holds',
    returns: schema.page(
      object({
        entitlement_id: id,
        entitlement_name: text,
        application_name: text,
        sources: list(text),
        since: time,
        revoke_at: orNull(time),
      }),
    ),
  })
  mine(@Who() caller: Caller, @Query() query: PageQuery): Promise<Page<object>> {
    const from = `(
      SELECT entitlement_id, own.name AS entitlement_name, app.name AS application_name, array_agg(DISTINCT source) AS sources,
             min(held.created_at) AS since, CASE WHEN bool_and(expires_at IS NOT NULL) THEN max(expires_at) END AS revoke_at
      FROM assignments AS held JOIN entitlements AS own ON own.id = entitlement_id JOIN applications AS app ON app.id = application_id
      WHERE user_id = ${callerIn(caller)} GROUP BY 1, 2, 3) AS mine`;
    return this.database.page(caller.tenantId, { from, order: 'application_name, entitlement_name' }, query);
  }
}
