import { Body, Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Choice, DateOrTime, Endpoint, Id, PageQuery, schema, Text, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { LINK_FIELDS, LinkDesk, linkListing, type LinkView, type ShownLink } from '../links/link-desk';

const STATUSES = ['active', 'expired', 'ended'] as const;

class NewExemption {
  @Id() rule_id!: string;
  @Id() user_id!: string;
  @Text({ most: 2000 }) justification!: string;
  @DateOrTime({ description: 'A bare date means the end of that day.' }) expires_at!: string;
}

class ExemptionQuery extends PageQuery {
  @Id({ optional: true }) rule_id?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(STATUSES, { optional: true }) status?: string;
}

type Exemption = ShownLink & { rule_id: string; status: (typeof STATUSES)[number] };

const STATUS = `CASE WHEN expires_at <= coalesce(ended_at, now()) THEN 'expired' 
  WHEN ended_at IS NULL AND target_id IN (SELECT id FROM sod_rules WHERE deleted_at IS NULL) THEN 'active' ELSE 'ended' END`;
const VIEW: LinkView = { type: 'exemption', columns: `target_id AS rule_id, ended_at, ${STATUS} AS status` };
const returns = schema.object({
  ...LINK_FIELDS,
  rule_id: schema.id,
  ended_at: schema.orNull(schema.time),
  status: schema.choice(STATUSES),
});

@Controller('governance/sod-exemptions')
export class ExemptionsController {
  constructor(
    private readonly database: Database,
    private readonly links: LinkDesk,
  ) {}

  @Endpoint('GET /', {
    needs: 'policies:read',
    summary: 'List exemptions from SoD rules',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: ExemptionQuery): Promise<Page<Exemption>> {
    const filters = { 'target_id = ?': query.rule_id, 'user_id = ?': query.user_id, [`${STATUS} = ?`]: query.status };
    return this.database.page(caller.tenantId, linkListing(VIEW, filters), query);
  }

  @Endpoint('POST /', {
    needs: 'policies:write',
    summary: 'Exempt an identity from an SoD rule for a time',
    status: 201,
    returns,
  })
  create(@Who() caller: Caller, @Body() body: NewExemption): Promise<ShownLink> {
    return this.links.add(caller, VIEW, body.user_id, body.rule_id, body);
  }

  @Endpoint('GET /:id', { needs: 'policies:read', summary: 'Read an exemption', returns })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<Exemption> {
    return this.links.get<Exemption>(caller, VIEW, id);
  }

  @Endpoint('DELETE /:id', { needs: 'policies:write', summary: 'End an exemption early', returns })
  async end(@Who() caller: Caller, @Param('id') id: string): Promise<ShownLink> {
    const { status, user_id, rule_id } = await this.get(caller, id);
    if (status !== 'active') throw conflict('invalid_state', `This exemption has ${status} already.`);
    return this.links.remove(caller, VIEW, user_id, rule_id);
  }
}
