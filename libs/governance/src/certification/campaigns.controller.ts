import { Body, Controller, Param, Query, Res } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Bus } from '@tenure/platform/bus';
import { Database, readItems, type Page } from '@tenure/platform/database';
import { Keyring, signingKey } from '@tenure/platform/event-store';
import {
  Choice,
  DateOrTime,
  Defaults,
  Endpoint,
  Flag,
  Id,
  Integer,
  PageQuery,
  schema,
  Text,
  Who,
  type Caller,
} from '@tenure/platform/http';
import {
  dateShape,
  DAY,
  instantOf,
  invalid,
  isoTime,
  present,
  startOfDay,
  type Instant,
} from '@tenure/platform/runtime';
import { readSettings } from '@tenure/policies/contract';
import { REPORT_HEADERS, SIGNED_PACK, signPack, type SignedPack } from '@tenure/snapshots/contract';
import { Campaign, CAMPAIGN_STATUSES, cancelCampaign, planCampaign, SCOPES, type CampaignPlan } from './campaign';
import { campaignReport, type CampaignEvidence } from './campaign-report';
import { CAMPAIGN, campaignListing, getCampaign, itemListing, type ShownCampaign } from './certification.queries';

@Defaults()
class NewCampaign {
  @Text() name!: string;
  @Choice(SCOPES, { description: 'An application covers people and machine identities alike.' })
  scope!: (typeof SCOPES)[number];
  @Id({ optional: true, description: 'Needed for the scope application. It narrows any other.' })
  application_id?: string;
  @Text({ optional: true, description: 'For the scope department.' }) department?: string;
  @Choice(['manager', 'owner'], {
    optional: true,
    description: "The holder's manager, or the entitlement's owner.",
  })
  reviewer: Campaign['reviewer'] = 'manager';
  @DateOrTime({ optional: true, description: 'Now, unless given.' }) starts_at?: string;
  @DateOrTime({
    optional: true,
    description: '14 days after the start, unless given. A bare date means the end of that day.',
  })
  deadline?: string;
  @Choice(['keep', 'revoke'], {
    optional: true,
    description: 'What becomes of undecided access.',
  })
  on_deadline: Campaign['on_deadline'] = 'keep';
  @Integer(1, 3650, { nullable: true }) repeat_every_days?: number | null;
}

class CampaignQuery extends PageQuery {
  @Choice(CAMPAIGN_STATUSES, { optional: true }) status?: string;
  @Flag({ optional: true, description: 'Only micro-certifications, or none of them.' }) micro?: boolean;
  @Id({ optional: true }) user_id?: string;
}

class ReportQuery {
  @Choice(['json', 'html'], { optional: true }) format: string = 'json';
}

function planOf(body: NewCampaign, zone: string): CampaignPlan {
  const {
    name,
    scope,
    application_id = null,
    department = null,
    reviewer,
    on_deadline,
    repeat_every_days = null,
  } = body;
  if (scope === 'application' && application_id === null)
    throw invalid('application_id', 'is required for the scope application');
  if ((scope === 'department') !== (department !== null))
    throw invalid('department', 'is required for the scope department, and for no other');
  const start = Math.max(body.starts_at === undefined ? 0 : instantOf(body.starts_at, zone), Date.now());
  const endOf = (text: string): Instant =>
    dateShape(text) === 'date' ? startOfDay(text, zone, 1) : instantOf(text, zone);
  const end = body.deadline === undefined ? start + 14 * DAY : endOf(body.deadline);
  if (end <= start) throw invalid('deadline', 'must lie after the start, and in the future');
  return {
    name,
    scope,
    application_id,
    department,
    reviewer,
    on_deadline,
    repeat_every_days,
    starts_at: isoTime(start),
    deadline: isoTime(end),
  };
}

@Controller('governance/certification-campaigns')
export class CampaignsController {
  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly keyring: Keyring,
  ) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    summary: 'List campaigns and micro-certifications, the newest first',
    returns: schema.page(CAMPAIGN),
  })
  list(@Who() caller: Caller, @Query() query: CampaignQuery): Promise<Page<ShownCampaign>> {
    const filters = {
      'status = ?': query.status,
      '(trigger IS NOT NULL) = ?': query.micro,
      'user_id = ?': query.user_id,
    };
    return this.database.page(caller.tenantId, campaignListing(filters), query);
  }

  @Endpoint('POST /', {
    needs: 'access:write',
    summary: 'Launch a campaign, now or later',
    status: 201,
    returns: CAMPAIGN,
  })
  async create(@Who() caller: Caller, @Body() body: NewCampaign): Promise<ShownCampaign> {
    const { time_zone } = await this.database.read(caller.tenantId, readSettings);
    return this.get(caller, await this.bus.request(planCampaign, caller, planOf(body, time_zone)));
  }

  @Endpoint('GET /:id', { needs: 'access:read', summary: 'Read a campaign and its progress', returns: CAMPAIGN })
  get(@Who() caller: Caller, @Param('id') id: string): Promise<ShownCampaign> {
    return this.database.read(caller.tenantId, (tx) => getCampaign(tx, id));
  }

  @Endpoint('POST /:id/cancel', {
    needs: 'access:write',
    summary: 'Cancel a campaign. What has been decided stands',
    returns: CAMPAIGN,
  })
  async cancel(@Who() caller: Caller, @Param('id') id: string): Promise<ShownCampaign> {
    await this.bus.request(cancelCampaign, caller, id);
    return this.get(caller, id);
  }

  @Endpoint('GET /:id/evidence', {
    needs: 'audit:read',
    audit: 'evidence.exported',
    summary: "A campaign's evidence: signed JSON, or a report",
    returns: SIGNED_PACK,
  })
  async evidence(
    @Who() caller: Caller,
    @Param('id') id: string,
    @Query() { format }: ReportQuery,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<SignedPack | string> {
    const evidence = await this.database.read(caller.tenantId, async (tx): Promise<CampaignEvidence> => {
      const campaign = await getCampaign(tx, id);
      const listing = itemListing({ ...caller, userId: null, permissions: ['access:read'] }, { campaign_id: id });
      return {
        tenant: present((await tx.sql<CampaignEvidence['tenant']>('SELECT id, name FROM tenants'))[0], 'the tenant'),
        generated_at: isoTime(Date.now()),
        campaign,
        items: await readItems(tx, listing, { limit: campaign.progress.total, offset: 0 }),
      };
    });
    if (format === 'json')
      return signPack(
        evidence,
        await this.database.write(caller.tenantId, (tx) => signingKey(tx, this.keyring, 'evidence')),
      );
    reply.headers(REPORT_HEADERS);
    return campaignReport(evidence);
  }
}
