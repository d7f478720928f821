import { Controller, Param, Query } from '@nestjs/common';
import { Database, type Page } from '@tenure/platform/database';
import { Endpoint, Id, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import { LINK_FIELDS, LinkDesk, linkListing, PRESENT, type LinkView, type ShownLink } from '../links/link-desk';

class ExclusionQuery extends PageQuery {
  @Id({ optional: true }) user_id?: string;
  @Id({ optional: true }) entitlement_id?: string;
}

type Exclusion = ShownLink & { entitlement_id: string; ended_at: string | null };

const VIEW: LinkView = { type: 'exclusion', columns: 'target_id AS entitlement_id, ended_at' };
const returns = schema.object({ ...LINK_FIELDS, entitlement_id: schema.id, ended_at: schema.orNull(schema.time) });

@Controller('governance/exclusions')
export class ExclusionsController {
  constructor(
    private readonly database: Database,
    private readonly links: LinkDesk,
  ) {}

  @Endpoint('GET /', {
    needs: 'access:read',
    summary: 'List what no rule may give someone, since a review revoked it',
    returns: schema.page(returns),
  })
  list(@Who() caller: Caller, @Query() query: ExclusionQuery): Promise<Page<Exclusion>> {
    const filters = { ...PRESENT, 'target_id = ?': query.entitlement_id, 'user_id = ?': query.user_id };
    return this.database.page(caller.tenantId, linkListing(VIEW, filters), query);
  }

  @Endpoint('DELETE /:id', {
    needs: 'access:write',
    summary: 'Lift an exclusion, so that the rules apply again',
    returns,
  })
  async lift(@Who() caller: Caller, @Param('id') id: string): Promise<ShownLink> {
    const { user_id, entitlement_id, ended_at } = await this.links.get<Exclusion>(caller, VIEW, id);
    if (ended_at !== null) throw conflict('invalid_state', 'This exclusion has ended already.');
    return this.links.remove(caller, VIEW, user_id, entitlement_id);
  }
}
