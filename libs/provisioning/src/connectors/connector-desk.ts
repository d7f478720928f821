import { Injectable } from '@nestjs/common';
import { CONNECTOR_TYPES, readSetup, type ConnectorKind } from '@tenure/connectors/contract';
import { finishOperation, type OperationRow } from '@tenure/operations/contract';
import { Database, Transaction, type Listing, type Page, type Window } from '@tenure/platform/database';
import {
  caughtUp,
  CommandRunner,
  EventStore,
  forgetSecret,
  keepSecret,
  Keyring,
  type Author,
} from '@tenure/platform/event-store';
import { schema } from '@tenure/platform/http';
import { conflict, invalid, isoTime, notFound, present, SECOND, type CommandContext } from '@tenure/platform/runtime';
import { checkReferences } from '@tenure/policies/contract';
import { isSame, MODES } from '@tenure/accounts';
import { Delivery, lockAccounts } from '../deliveries/delivery';
import { retryFailed } from '../deliveries/queue';
import { queueEveryone } from '../deliveries/queue-changes';
import { askForListing } from '../inventory/keep-listing';
import { askForRematch } from '../inventory/rematch';
import { upgradeConnector } from '../inventory/upgrade';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { RECONCILIATIONS } from '../reconciliation/reconciliation-runs';
import { CONNECTOR_DEFAULTS, ConnectorChanges, NewConnector } from './connector.inputs';
import {
  abilitiesOf,
  ConnectorRow,
  connectors,
  ConnectorState,
  HEALTHS,
  nextReconciliation,
  placeOf,
} from './connector.resource';

const DAILY = 1440;

type ListedConnector = ConnectorRow &
  Pick<
    ConnectorState,
    'circuit' | 'health' | 'last_error' | 'last_success_at' | 'next_reconciliation_at' | 'listed_at'
  > & {
    pending: number;
    parked: number;
    oldest_pending_at: string | null;
    doubts: number;
  };

export type ShownConnector = ListedConnector & { has_accounts: boolean; lists_accounts: boolean; limits: string[] };

const { integer, text, time, flag, orNull } = schema;

export const CONNECTOR_FIELDS = {
  mode: schema.choice(MODES),
  circuit: schema.choice(['closed', 'open']),
  health: schema.choice(HEALTHS),
  last_error: orNull(text),
  last_success_at: orNull(time),
  next_reconciliation_at: orNull(time),
  listed_at: orNull(time),
  pending: integer,
  parked: integer,
  oldest_pending_at: orNull(time),
  doubts: integer,
  has_accounts: flag,
  lists_accounts: flag,
  limits: schema.list(text),
};

function shown(connector: ListedConnector): ShownConnector {
  const abilities = connector.source_only ? null : abilitiesOf(connector);
  return {
    ...connector,
    has_accounts: abilities !== null,
    lists_accounts: abilities?.lists ?? false,
    limits: abilities?.limits ?? [],
  };
}

/** The state of a connector whose target is unknown. */
function unreadState(row: ConnectorRow): Omit<ConnectorState, 'tenant_id'> {
  return {
    id: row.id,
    circuit: 'closed',
    health: 'untested',
    last_error: null,
    last_success_at: null,
    notes: {},
    next_reconciliation_at: nextReconciliation(row),
    place: placeOf(row),
    groups_version: null,
    account_count: 0,
    lists_before_creating: true,
    listed_at: null,
    listing_due_at: null,
    listing_failed_at: null,
    listing_error: null,
    rematch_at: null,
  };
}

function connectorListing(filters: Listing['filters']): Listing {
  return {
    select: `connectors.*, circuit, health, last_error, last_success_at, next_reconciliation_at, listed_at, queue.*,
      (SELECT count(*)::integer FROM accounts
       WHERE connector_id = connectors.id AND place = connector_states.place AND match = 'suggested' AND NOT gone) AS doubts`,
    from: `connectors JOIN connector_states USING (tenant_id, id), LATERAL (
      SELECT count(*) FILTER (WHERE status IN ('pending', 'failing'))::integer AS pending,
             count(*) FILTER (WHERE status = 'parked')::integer AS parked,
             min(commanded_at) FILTER (WHERE status IN ('pending', 'failing', 'parked')) AS oldest_pending_at
      FROM deliveries WHERE connector_id = connectors.id AND (next_attempt_at IS NOT NULL OR awaits_listing)) AS queue`,
    filters,
    order: 'name',
  };
}

/** Makes, changes and deletes connectors, for their own routes and for those of SCIM targets. */
@Injectable()
export class ConnectorDesk {
  constructor(
    private readonly database: Database,
    private readonly events: EventStore,
    private readonly keyring: Keyring,
    private readonly commands: CommandRunner,
  ) {}

  async list({ tenantId }: CommandContext, filters: Listing['filters'], window: Window): Promise<Page<ShownConnector>> {
    const page = await this.database.page<ListedConnector>(tenantId, connectorListing(filters), window);
    return { ...page, items: page.items.map(shown) };
  }

  async get(caller: CommandContext, id: string, type?: ConnectorKind): Promise<ShownConnector> {
    const {
      items: [connector],
    } = await this.list(caller, { 'id = ?': id, 'connector_type = ?': type }, { limit: 1, offset: 0 });
    if (connector === undefined) throw notFound('connector');
    return connector;
  }

  async create(caller: CommandContext, body: NewConnector): Promise<ShownConnector> {
    const { config, credentials } = readSetup(CONNECTOR_TYPES[body.connector_type], body, null);
    const { credentials: given, ...fields } = body;
    if (body.connector_type === 'manual' && !body.application_id)
      throw invalid('application_id', 'is required for a manual connector');
    const lists = !body.source_only && abilitiesOf({ ...body, config })?.lists === true;
    const id = await this.commands.run(caller, async (author) => {
      const { tx } = author;
      await checkReferences(tx, 'applications', 'application_id', body.application_id);
      const usual = { ...CONNECTOR_DEFAULTS, reconcile_interval_minutes: lists ? DAILY : null };
      const { row } = await connectors.create(author, { ...usual, ...fields, config });
      await lockAccounts(tx);
      await keepSecret(tx, this.keyring, row.id, credentials);
      await tx.insert(ConnectorState, [unreadState(row)]);
      // In enforce, the first account that has to be created asks for it.
      if (lists && row.mode !== 'enforce') await askForListing(tx, row.id);
      await queueEveryone(author, row);
      return row.id;
    });
    return this.get(caller, id);
  }

  async update(caller: CommandContext, id: string, body: ConnectorChanges): Promise<ShownConnector> {
    await this.commands.run(caller, async (author) => {
      const { tx } = author;
      const before = await connectors.get(tx, id);
      const { credentials: given, ...fields } = body;
      for (const field of ['connector_type', 'application_id', 'source_only'] as const) {
        if (fields[field] !== undefined && fields[field] !== before[field]) throw invalid(field, 'cannot change');
      }
      const { config, credentials } = readSetup(CONNECTOR_TYPES[before.connector_type], body, before.config);
      await lockAccounts(tx);
      await upgradeConnector(author, before);
      const { row } = await connectors.update(author, id, { ...fields, config });
      if (credentials !== undefined) await keepSecret(tx, this.keyring, id, credentials);
      const readsOtherwise = !isSame(
        [config, row.mapping, row.match_keys],
        [before.config, before.mapping, before.match_keys],
      );
      await resetState(author, before, row, credentials !== undefined || !isSame(config, before.config));
      if (readsOtherwise) await readAgain(tx, row);
      if (readsOtherwise || MODES.indexOf(row.mode) > MODES.indexOf(before.mode)) await queueEveryone(author, row);
      else if (row.mode !== before.mode) await reviewLeavers(author, id);
      await retryFailed(tx, id, null);
      return null;
    });
    return this.get(caller, id);
  }

  /** Its accounts stay as they are. A leaver's step that it had not verified is unconfirmed from then on. */
  async delete(caller: CommandContext, id: string, type?: ConnectorKind): Promise<ShownConnector> {
    const connector = await this.get(caller, id, type);
    // Someone who left a moment ago gets their step first.
    await caughtUp(this.database.worker, this.events, ['accounts'], 5 * SECOND);
    await this.commands.run(caller, async (author) => {
      const { tx } = author;
      if ((await tx.count(`directories WHERE config ->> 'connector_id' = $1 AND deleted_at IS NULL`, [id])) > 0)
        throw conflict('in_use', 'A directory reads this connector.');
      await lockAccounts(tx);
      await upgradeConnector(author, await connectors.get(tx, id));
      await connectors.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
      await tx.sql(
        `DELETE FROM deliveries
         WHERE connector_id = $1 AND status <> 'verified' AND user_id NOT IN (SELECT user_id FROM offboardings WHERE ended_at IS NULL)`,
        [id],
      );
      await tx.sql('UPDATE deliveries SET next_attempt_at = NULL, awaits_listing = false WHERE connector_id = $1', [
        id,
      ]);
      await dropFindings(author, id);
      await reviewLeavers(author, id);
      await tx.sql(`UPDATE provisioning_tasks SET status = 'superseded' WHERE connector_id = $1 AND status = 'open'`, [
        id,
      ]);

      await tx.deleteAll(ConnectorState, 'id', [id]);
      await forgetSecret(tx, id);
      return null;
    });
    return connector;
  }
}

/** @param isUntested what was known of its health was of other settings or credentials */
async function resetState(author: Author, before: ConnectorRow, row: ConnectorRow, isUntested: boolean): Promise<void> {
  const { tx } = author;
  const state = present(await tx.find(ConnectorState, row.id), "the connector's state");
  const { circuit, health, last_error, next_reconciliation_at } = unreadState(row);
  if (placeOf(row) === placeOf(before)) {
    const isUnknown = isUntested || state.health === 'failing';
    const fresh = {
      circuit,
      last_error,
      next_reconciliation_at,
      listing_failed_at: null,
      ...(isUnknown && { health }),
    };
    return tx.upsert(ConnectorState, [{ ...state, ...fresh }]);
  }
  // In another system the same ids may be other people's. The accounts stay on record, with the place where they were seen.
  await tx.upsert(ConnectorState, [{ ...unreadState(row), last_success_at: state.last_success_at }]);
  await tx.sql('DELETE FROM deliveries WHERE connector_id = $1 AND orphan', [row.id]);
  await tx.sql('UPDATE deliveries SET account_id = NULL, tried_name = NULL WHERE connector_id = $1', [row.id]);
  await dropFindings(author, row.id);
}

/** With other settings or keys it may see other accounts, and match them otherwise. */
async function readAgain(tx: Transaction, row: ConnectorRow): Promise<void> {
  const abilities = row.source_only ? null : abilitiesOf(row);
  if (abilities === null) return;
  await tx.sql('UPDATE connector_states SET lists_before_creating = true WHERE id = $1', [row.id]);
  if (abilities.lists) await askForListing(tx, row.id);
  await askForRematch(tx, [row.id]);
}

async function reviewLeavers(author: Author, id: string): Promise<void> {
  const leavers = await author.tx.sql<Delivery>(
    'SELECT user_id FROM deliveries JOIN offboardings USING (user_id) WHERE connector_id = $1 AND ended_at IS NULL',
    [id],
  );
  await reviewOffboardings(
    author,
    leavers.map(({ user_id }) => user_id),
  );
}

async function dropFindings({ tx, actor }: Author, id: string): Promise<void> {
  await tx.sql('DELETE FROM discrepancies WHERE connector_id = $1', [id]);
  for (const run of await tx.sql<OperationRow>(`SELECT id FROM ${RECONCILIATIONS} AND finished_at IS NULL`, [id]))
    await finishOperation(tx, run.id, 'cancelled', actor);
}
