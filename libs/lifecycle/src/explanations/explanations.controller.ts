import { Controller, Param, Query } from '@nestjs/common';
import { Database, readPage, Transaction, type Page } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Choice, DateOrTime, Endpoint, PageQuery, schema, Who, type Caller, type Schema } from '@tenure/platform/http';
import { invalid, present, type Instant } from '@tenure/platform/runtime';
import { entitlements, RulesCache } from '@tenure/policies/contract';
import { AssignmentRow, sourceOf } from '../access/assignments.projection';
import { describeAccess, HELD_ENTITLEMENT, type HeldEntitlement } from '../access/describe-access';
import { SOURCE_TYPES } from '../access/source';
import { heldAt, holdersAt, pastInstant, type Held } from '../history/as-of';
import { evolve, newIdentity } from '../identities/identity';
import { identityStreams, isDecision } from '../identities/identity.events';
import { presentIdentity } from '../identities/present-identity';
import type { UserRow } from '../users/users.projection';
import { why, WHY, type Why } from './why';

class HolderQuery extends PageQuery {
  @Choice(SOURCE_TYPES, { optional: true, description: 'Only those with a source of this type.' }) source?: string;
  @DateOrTime({ optional: true, description: 'Who held it then. It does not go with source.' }) at?: string;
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

interface Holders {
  page: Page<{ user_id: string }>;
  heldBy: (user: HolderRow) => Pick<Held, 'sources' | 'state'>;
}

async function presentHolders(tx: Transaction, id: string, query: HolderQuery): Promise<Holders> {
  const from =
    '(SELECT user_id, entitlement_id, array_agg(source) AS types FROM assignments GROUP BY entitlement_id, user_id) AS holders';
  const page = await readPage<{ user_id: string }>(
    tx,
    { from, filters: { 'entitlement_id = ?': id, '? = ANY (types)': query.source }, order: 'user_id' },
    query,
  );
  const sources = Map.groupBy(
    await tx.findAll(
      AssignmentRow,
      'user_id',
      page.items.map(({ user_id }) => user_id),
    ),
    (row) => row.user_id,
  );
  return { page, heldBy: (user) => ({ sources: (sources.get(user.id) ?? []).map(sourceOf), state: user.base_state }) };
}

@Controller('governance')
export class ExplanationsController {
  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
    private readonly rules: RulesCache,
  ) {}

  @Endpoint('GET /users/:id/entitlements/:entitlement_id/why', {
    needs: 'access:read',
    delegation: 'people',
    summary: 'Why an identity holds an entitlement, or why not',
    returns: WHY,
  })
  why(@Who() caller: Caller, @Param('id') id: string, @Param('entitlement_id') entitlementId: string): Promise<Why> {
    return this.database.read(caller, async (tx) => {
      const { events } = await this.journal.loadOne(tx, identityStreams, id);
      const subject = presentIdentity(events.reduce(evolve, newIdentity(id)), await this.rules.current(tx));
      return why(subject, events.filter(isDecision), entitlementId);
    });
  }

  @Endpoint('GET /entitlements/:id/holders', {
    needs: 'access:read',
    delegation: 'any',
    summary: 'List who holds an entitlement',
    returns: schema.page(HOLDER),
  })
  holders(@Who() caller: Caller, @Param('id') id: string, @Query() query: HolderQuery): Promise<Page<ShownHolder>> {
    return this.database.read(caller, async (tx) => {
      await entitlements.get(tx, id);
      const rules = await this.rules.current(tx);
      const { page, heldBy } = await (query.at === undefined
        ? presentHolders(tx, id, query)
        : this.pastHolders(tx, id, query, pastInstant(query.at, 'at')));
      const ids = page.items.map(({ user_id }) => user_id);
      const users = await tx.sql<HolderRow>(
        'SELECT id, type, state, base_state, external_id, email, display_name FROM users WHERE id = ANY ($1) ORDER BY id',
        [ids],
      );
      const items = users.flatMap((user) => {
        const { sources, state } = heldBy(user);
        return describeAccess(
          sources.filter(({ entitlementId }) => entitlementId === id),
          state,
          rules,
        ).map((held) => ({ ...user, user_id: user.id, ...held }));
      });
      return { ...page, items };
    });
  }

  private async pastHolders(tx: Transaction, id: string, query: HolderQuery, at: Instant): Promise<Holders> {
    if (query.source !== undefined) throw invalid('source', 'does not go with at');
    const page = await readPage<{ user_id: string }>(
      tx,
      { from: `${holdersAt(id, at)} AS holders`, order: 'user_id' },
      query,
    );
    const streams = await this.journal.load(
      tx,
      identityStreams,
      page.items.map(({ user_id }) => user_id),
    );
    return { page, heldBy: (user) => heldAt(present(streams.get(user.id), 'the stream'), at) };
  }
}
