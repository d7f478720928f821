import { Controller, Param, Query } from '@nestjs/common';
import { Database, type Page, readPage } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { type Caller, Choice, Endpoint, PageQuery, schema, type Schema, Who } from '@tenure/platform/http';
import { entitlements, RulesCache } from '@tenure/policies/contract';
import { AssignmentRow, sourceOf } from '../access/assignments.projection';
import { describeAccess, HELD_ENTITLEMENT, type HeldEntitlement } from '../access/describe-access';
import { SOURCE_TYPES } from '../access/source';
import { presentIdentity } from '../identities/present-identity';
import type { UserRow } from '../users/users.projection';
import { WHY, type Why, why } from './why';

class HolderQuery extends PageQuery {
  @Choice(SOURCE_TYPES, { optional: true, description: 'Only those with a source of this type.' }) source?: string;
}

type HolderRow = Pick<UserRow, 'id' | 'type' | 'state' | 'base_state' | 'external_id' | 'email' | 'display_name'>;
type ShownHolder = HolderRow & HeldEntitlement & { user_id: string };

const optional = schema.orNull(schema.text);
const HOLDER = schema.object({
  id: schema.id,
  user_id: schema.id,
  type: schema.text,
  state: schema.text,
  base_state: schema.text,
  external_id: optional,
  email: optional,
  display_name: optional,
  ...(HELD_ENTITLEMENT.properties as Record<string, Schema>),
});

@Controller('governance')
export class ExplanationsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /users/:id/entitlements/:entitlement_id/why', {
    needs: 'access:read',
    summary: 'Why an identity holds an entitlement, or why not',
    returns: WHY,
  })
  why(@Who() caller: Caller, @Param('id') id: string, @Param('entitlement_id') entitlementId: string): Promise<Why> {
    return this.database.read(caller.tenantId, async (tx) =>
      why(await presentIdentity(tx, this.journal, this.rules, id), entitlementId),
    );
  }

  @Endpoint('GET /entitlements/:id/holders', {
    needs: 'access:read',
    summary: 'List who holds an entitlement',
    returns: schema.page(HOLDER),
  })
  holders(@Who() caller: Caller, @Param('id') id: string, @Query() query: HolderQuery): Promise<Page<ShownHolder>> {
    return this.database.read(caller.tenantId, async (tx) => {
      await entitlements.get(tx, id);
      const rules = await this.rules.current(tx);
      const from =
        '(SELECT user_id, entitlement_id, array_agg(source) AS types FROM assignments GROUP BY entitlement_id, user_id) AS holders';
      const listing = {
        from,
        filters: { 'entitlement_id = ?': id, '? = ANY (types)': query.source },
        order: 'user_id',
      };
      const page = await readPage<{ user_id: string }>(tx, listing, query);
      const ids = page.items.map(({ user_id }) => user_id);
      const rows = (await tx.findAll(AssignmentRow, 'user_id', ids)).filter((row) => row.entitlement_id === id);
      const sources = Map.groupBy(rows, (row) => row.user_id);
      const users = await tx.sql<HolderRow>(
        'SELECT id, type, state, base_state, external_id, email, display_name FROM users WHERE id = ANY ($1) ORDER BY id',
        [ids],
      );
      const items = users.flatMap((user) =>
        describeAccess((sources.get(user.id) ?? []).map(sourceOf), user.base_state, rules).map((held) => ({
          ...user,
          user_id: user.id,
          ...held,
        })),
      );
      return { ...page, items };
    });
  }
}
