import { Controller, Param, Query } from '@nestjs/common';
import { Database, readPage, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { DateOrTime, Endpoint, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import type { Instant } from '@tenure/platform/runtime';
import { entitlements, RulesCache } from '@tenure/policies/contract';
import { describeAccess, HELD_ENTITLEMENT, type HeldEntitlement } from '../access/describe-access';
import { entitlementsIn } from '../access/source';
import { identityStreams } from '../identities/identity.events';
import { stateName } from '../timeline/states';
import { getIdentity } from '../users/users.queries';
import { heldAt, holdersAt, pastInstant, type Held } from './as-of';

class Interval extends PageQuery {
  @DateOrTime() from!: string;
  @DateOrTime({ optional: true, description: 'Now, unless given.' }) to?: string;
}

interface AccessDifference {
  state_before: string | null;
  state_after: string | null;
  gained: HeldEntitlement[];
  lost: HeldEntitlement[];
}

const { id, text, list, orNull } = schema;
const DIFFERENCE = schema.object({
  state_before: orNull(text),
  state_after: orNull(text),
  gained: list(HELD_ENTITLEMENT),
  lost: list(HELD_ENTITLEMENT),
});
const CHANGE = schema.object({
  user_id: id,
  email: orNull(text),
  display_name: orNull(text),
  change: schema.choice(['gained', 'lost']),
});

function instantsOf({ from, to }: Interval): [Instant, Instant] {
  return [pastInstant(from, 'from'), to === undefined ? Date.now() : pastInstant(to, 'to')];
}

@Controller('governance')
export class AccessHistoryController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /users/:id/access-diff', {
    needs: 'access:read',
    delegation: 'people',
    summary: 'What a user gained and lost between two instants',
    returns: DIFFERENCE,
  })
  ofUser(@Who() caller: Caller, @Param('id') userId: string, @Query() query: Interval): Promise<AccessDifference> {
    return this.database.read(caller, async (tx) => {
      await getIdentity(tx, userId);
      const [stream, rules, [from, to]] = [
        await this.journal.loadOne(tx, identityStreams, userId),
        await this.rules.current(tx),
        instantsOf(query),
      ];
      const [before, after] = [heldAt(stream, from), heldAt(stream, to)];
      const onlyIn = (one: Held, other: Held): HeldEntitlement[] =>
        describeAccess(one.sources, one.state, rules).filter(
          ({ entitlement_id }) => !entitlementsIn(other.sources).has(entitlement_id),
        );
      return {
        state_before: stateName(before),
        state_after: stateName(after),
        gained: onlyIn(after, before),
        lost: onlyIn(before, after),
      };
    });
  }

  @Endpoint('GET /entitlements/:id/holders-diff', {
    needs: 'access:read',
    delegation: 'any',
    summary: 'Who gained and who lost an entitlement between two instants',
    returns: schema.page(CHANGE),
  })
  ofEntitlement(
    @Who() caller: Caller,
    @Param('id') entitlementId: string,
    @Query() query: Interval,
  ): Promise<Page<object>> {
    return this.database.read(caller, async (tx) => {
      await entitlements.get(tx, entitlementId);
      const [from, to] = instantsOf(query);
      const listing = {
        select: `user_id, email, display_name, CASE WHEN before.user_id IS NULL THEN 'gained' ELSE 'lost' END AS change`,
        from: `${holdersAt(entitlementId, from)} AS before FULL JOIN ${holdersAt(entitlementId, to)} AS after USING (user_id) JOIN users ON users.id = user_id`,
        filters: { '(before.user_id IS NULL OR after.user_id IS NULL) = ?': true },
        order: 'user_id',
      };
      return readPage(tx, listing, query);
    });
  }
}
