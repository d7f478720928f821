import { setTimeout as pause } from 'node:timers/promises';
import { Controller, Param, Query } from '@nestjs/common';
import { ACTIONS, MATCHES, MODES, type Mode, type Target } from '@tenure/accounts';
import { Database, type Page } from '@tenure/platform/database';
import { caughtUp, EventStore, Journal } from '@tenure/platform/event-store';
import { Choice, Endpoint, Id, PageQuery, schema, Who, type Caller } from '@tenure/platform/http';
import { conflict, SECOND } from '@tenure/platform/runtime';
import { abilitiesOf, connectors, ConnectorState, type ConnectorRow } from '../connectors/connector.resource';
import { queueEveryone } from '../deliveries/queue-changes';
import { askForListing } from '../inventory/keep-listing';
import { rematch } from '../inventory/rematch';
import { targetOf } from '../inventory/target';
import { tenantStore, type TenantStore } from '../inventory/tenant-store';
import { reportOn, type InventoryReport } from './first-report';
import { Preview, type PlannedWrite } from './preview';

const PATIENCE = 15 * SECOND;

class PlanQuery extends PageQuery {
  @Choice(ACTIONS, { optional: true }) action?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(MODES, { optional: true, description: 'Only the writes that this mode allows. enforce, unless given.' })
  mode: Mode = 'enforce';
}

const { id, text, time, integer, object, list, orNull } = schema;
const ANY = { description: 'Any JSON value.', nullable: true };
const WRITE = object({
  action: schema.choice(ACTIONS),
  user_id: id,
  user_name: orNull(text),
  account_id: orNull(id),
  account_name: orNull(text),
  changes: list(object({ field: text, from: ANY, to: ANY })),
});
const countsOf = (names: readonly string[]): ReturnType<typeof object> =>
  object(Object.fromEntries(names.map((name) => [name, integer])));
const PLAN = object({
  ...schema.page(WRITE).properties,
  counts: countsOf(ACTIONS),
  listed_at: orNull(time),
});
const SECTION = object({
  total: integer,
  items: list(
    object({
      account_id: id,
      account_name: orNull(text),
      user_id: orNull(id),
      user_name: orNull(text),
      groups: list(text),
    }),
  ),
});
const REPORT = object({
  listed_at: orNull(time),
  accounts: countsOf(MATCHES),
  leavers_enabled: SECTION,
  unowned: SECTION,
  unexplained: SECTION,
});

interface Prepared {
  store: TenantStore;
  connector: ConnectorRow;
  target: Target;
  listed_at: string | null;
}

@Controller('connectors/:id')
export class PlansController {
  constructor(
    private readonly database: Database,
    private readonly events: EventStore,
    private readonly journal: Journal,
  ) {}

  @Endpoint('GET /plan', {
    needs: 'provisioning:read',
    summary: 'List every write that enforce would make now',
    returns: PLAN,
  })
  async plan(
    @Who() caller: Caller,
    @Param('id') connectorId: string,
    @Query() query: PlanQuery,
  ): Promise<Page<PlannedWrite> & object> {
    const { store, connector, target, listed_at } = await this.prepare(caller, connectorId);
    const { limit, offset } = query;
    const counts = Object.fromEntries(ACTIONS.map((action) => [action, 0]));
    const page = { items: [] as PlannedWrite[], total: 0, limit, offset, counts, listed_at };
    for await (const write of new Preview(store, connector, target, query.mode).writes()) {
      counts[write.action] = (counts[write.action] ?? 0) + 1;
      if ((query.action ?? write.action) !== write.action || (query.user_id ?? write.user_id) !== write.user_id)
        continue;
      if (page.total++ >= offset && page.items.length < limit) page.items.push(write);
    }
    return page;
  }

  @Endpoint('POST /plan/apply', {
    audit: 'plan.applied',
    needs: 'provisioning:write',
    sensitive: true,
    summary: "Carry out the plan now, as far as the connector's mode allows",
    returns: object({ id }),
  })
  apply(@Who() { tenantId, actor }: Caller, @Param('id') connectorId: string): Promise<{ id: string }> {
    return tenantStore(this.database, this.journal, tenantId, actor).write(async (author) => {
      const connector = await connectors.get(author.tx, connectorId);
      if (connector.mode === 'observe')
        throw conflict('observing', 'This connector only observes. Change its mode first.');
      await queueEveryone(author, connector);
      return { id: connector.id };
    });
  }

  @Endpoint('GET /report', {
    needs: 'provisioning:read',
    summary:
      "Report the leavers who are still enabled, the accounts that are nobody's, and the access that nothing explains",
    returns: REPORT,
  })
  async report(
    @Who() caller: Caller,
    @Param('id') connectorId: string,
  ): Promise<InventoryReport & Pick<Prepared, 'listed_at'>> {
    const { store, connector, target, listed_at } = await this.prepare(caller, connectorId);
    return { listed_at, ...(await reportOn(store, connector, target)) };
  }

  /** With the matches and the desired accounts up to date. A target that has never been read would seem to be empty. */
  private async prepare({ tenantId }: Caller, connectorId: string): Promise<Prepared> {
    const store = tenantStore(this.database, this.journal, tenantId);
    const connector = await store.read((tx) => connectors.get(tx, connectorId));
    const abilities = abilitiesOf(connector);
    if (abilities === null || connector.source_only)
      throw conflict('no_accounts', 'This connector keeps no inventory of accounts.');
    await caughtUp(this.database.worker, this.events, connector.tenant_id, ['accounts'], 5 * SECOND);
    const state = abilities.lists ? await this.listed(store, connector) : undefined;
    await rematch(store, connector);
    return {
      store,
      connector,
      target: await store.read((tx) => targetOf(tx, connector)),
      listed_at: state?.listed_at ?? null,
    };
  }

  /** Waits for a listing that is due, and asks for the first one. */
  private async listed(store: TenantStore, { id: connectorId, enabled }: ConnectorRow): Promise<ConnectorState> {
    const stateOf = (): Promise<ConnectorState | undefined> => store.read((tx) => tx.find(ConnectorState, connectorId));
    const isAwaited = (each: ConnectorState | undefined): boolean =>
      enabled && each?.listing_due_at !== null && each?.listing_failed_at === null;
    let state = await stateOf();
    if (state?.listed_at === null && state.listing_due_at === null && state.listing_failed_at === null) {
      await store.write(({ tx }) => askForListing(tx, connectorId));
      state = await stateOf();
    }
    for (const deadline = Date.now() + PATIENCE; isAwaited(state) && Date.now() < deadline; state = await stateOf())
      await pause(50);
    if (state?.listed_at) return state;
    throw conflict('not_read', `The target has not been read yet. ${state?.listing_error ?? 'Try again when it has.'}`);
  }
}
