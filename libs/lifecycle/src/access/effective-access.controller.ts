import { Controller, Param, Query } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { DateOrTime, Endpoint, schema, Who, type Caller } from '@tenure/platform/http';
import { RulesCache } from '@tenure/policies/contract';
import { heldAt, pastInstant } from '../history/as-of';
import { identityStreams } from '../identities/identity.events';
import { describeLinks, MEMBERSHIP, type Membership } from '../links/describe-links';
import { linkOf, presentLinks } from '../links/links.projection';
import { stateName } from '../timeline/states';
import { getIdentity } from '../users/users.queries';
import { AssignmentRow, sourceOf } from './assignments.projection';
import { describeAccess, HELD_ENTITLEMENT, type HeldEntitlement } from './describe-access';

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

  @Endpoint('GET /:id/effective-access', {
    needs: 'access:read',
    delegation: 'any',
    summary: 'What a user holds, and why',
    returns,
  })
  get(@Who() caller: Caller, @Param('id') id: string, @Query() { at }: AccessQuery): Promise<EffectiveAccess> {
    return this.database.read(caller, async (tx) => {
      const user = await getIdentity(tx, id);
      const rules = await this.rules.current(tx);
      const now = { state: user.base_state, customState: user.state };
      const links = ((await presentLinks(tx, [id])).get(id) ?? []).map(linkOf);
      const held =
        at === undefined
          ? { ...now, links, sources: (await tx.findAll(AssignmentRow, 'user_id', [id])).map(sourceOf) }
          : heldAt(await this.journal.loadOne(tx, identityStreams, id), pastInstant(at, 'at'));
      // Past access comes from the person's events, which no row limit narrows.
      const only = caller.limit?.applicationIds ?? null;
      const entitlements = describeAccess(held.sources, held.state, rules).filter(
        ({ application_id }) => only?.includes(application_id) ?? true,
      );
      return {
        user_id: id,
        state: stateName(held),
        entitlements,
        total: entitlements.length,
        memberships: only === null ? describeLinks(held.links ?? [], rules) : [],
      };
    });
  }
}
