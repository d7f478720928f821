import { Controller, Param, Query } from '@nestjs/common';
import { Database, type Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { type Caller, DateOrTime, Endpoint, schema, Who } from '@tenure/platform/http';
import { type Instant, instantOf, invalid } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { identityStreams, isDecision } from '../identities/identity.events';
import { describeLinks, type Membership, MEMBERSHIP } from '../links/describe-links';
import type { Link } from '../links/link';
import { linkOf, presentLinks } from '../links/links.projection';
import { type Standing, stateName } from '../timeline/states';
import { getIdentity } from '../users/users.queries';
import { AssignmentRow, sourceOf } from './assignments.projection';
import { describeAccess, HELD_ENTITLEMENT, type HeldEntitlement } from './describe-access';
import type { Source } from './source';

class AccessQuery {
  @DateOrTime({ optional: true, description: 'What Tenure had decided by then.' }) at?: string;
}

interface EffectiveAccess {
  user_id: string;
  state: string | null;
  entitlements: HeldEntitlement[];
  total: number;
  memberships: Membership[];
}

const returns = schema.object({
  user_id: schema.id,
  state: schema.orNull(schema.text),
  entitlements: schema.list(HELD_ENTITLEMENT),
  total: schema.integer,
  memberships: schema.list(MEMBERSHIP),
});

@Controller('governance/users')
export class EffectiveAccessController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /:id/effective-access', { needs: 'access:read', summary: 'What a user holds, and why', returns })
  get(@Who() caller: Caller, @Param('id') id: string, @Query() { at }: AccessQuery): Promise<EffectiveAccess> {
    return this.database.read(caller.tenantId, async (tx) => {
      const user = await getIdentity(tx, id);
      const rules = await this.rules.current(tx);
      const now = { state: user.base_state, customState: user.state };
      const links = ((await presentLinks(tx, [id])).get(id) ?? []).map(linkOf);
      const held =
        at === undefined
          ? { ...now, links, sources: (await tx.findAll(AssignmentRow, 'user_id', [id])).map(sourceOf) }
          : await this.heldAt(tx, id, instantOf(at));
      const entitlements = describeAccess(held.sources, held.state, rules);
      return {
        user_id: id,
        state: stateName(held),
        entitlements,
        total: entitlements.length,
        memberships: describeLinks(held.links ?? [], rules),
      };
    });
  }

  private async heldAt(
    tx: Transaction,
    id: string,
    at: Instant,
  ): Promise<Standing & { sources: Source[]; links?: Link[] }> {
    if (at > Date.now() + 60_000) throw invalid('at', 'must not be in the future');
    const { events } = await this.journal.loadOne(tx, identityStreams, id);
    return (
      events.filter(isDecision).findLast(({ recordedAt }) => Date.parse(recordedAt) <= at)?.data ?? {
        state: null,
        customState: null,
        sources: [],
      }
    );
  }
}
