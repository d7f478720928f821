import { Injectable } from '@nestjs/common';
import { MODES } from '@tenure/accounts';
import { CONNECTOR_TYPES, readSetup, type ConnectorKind } from '@tenure/connectors/contract';
import { finishOperation, untilWeighed } from '@tenure/operations/contract';
import { Database, type Listing, type Page, type Window } from '@tenure/platform/database';
import { caughtUp, CommandRunner, EventStore, forgetSecret, Keyring } from '@tenure/platform/event-store';
import { schema } from '@tenure/platform/http';
import { conflict, invalid, isoTime, notFound, SECOND, type CommandContext } from '@tenure/platform/runtime';
import { checkReferences } from '@tenure/policies/contract';
import { lockPendingChange, startChange } from '../connector-changes/start-change';
import { lockAccounts } from '../deliveries/delivery';
import { queueEveryone } from '../deliveries/queue-changes';
import { askForListing } from '../inventory/keep-listing';
import { upgradeConnector } from '../inventory/upgrade';
import { keepGivenSecret } from '../secrets/given-secrets';
import { changeSettings, dropFindings, reviewLeavers, unreadState } from './change-settings';
import { CONNECTOR_DEFAULTS, ConnectorChanges, NewConnector } from './connector.inputs';
import { abilitiesOf, ConnectorRow, connectors, ConnectorState, HEALTHS } from './connector.resource';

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

export type ShownConnector = Omit<ListedConnector, 'pending_change'> & {
  has_accounts: boolean;
  lists_accounts: boolean;
  limits: string[];
  /** The change that is being weighed or is held. In the answer to an edit, also one that has gone ahead already. */
  operation_id: string | null;
};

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
  pending_change: null,
  operation_id: orNull(schema.id),
};

function shown({ pending_change, ...connector }: ListedConnector): ShownConnector {
  const abilities = connector.source_only ? null : abilitiesOf(connector);
  return {
    ...connector,
    has_accounts: abilities !== null,
    lists_accounts: abilities?.lists ?? false,
    limits: abilities?.limits ?? [],
    operation_id: pending_change?.operation_id ?? null,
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
      await keepGivenSecret(tx, this.keyring, caller, { id: row.id, kind: 'connector_credentials' }, credentials);
      await tx.insert(ConnectorState, [unreadState(row)]);
      // In enforce, the first account that has to be created asks for it.
      if (lists && row.mode !== 'enforce') await askForListing(tx, row.id);
      await queueEveryone(author, row);
      return row.id;
    });
    return this.get(caller, id);
  }

  async update(caller: CommandContext, id: string, body: ConnectorChanges): Promise<ShownConnector> {
    const operation_id = await this.commands.run(caller, async (author) => {
      const { tx } = author;
      await lockPendingChange(tx, id);
      await lockAccounts(tx);
      const before = await connectors.get(tx, id);
      const { credentials: given, ...fields } = body;
      for (const field of ['connector_type', 'application_id', 'source_only'] as const) {
        if (fields[field] !== undefined && fields[field] !== before[field]) throw invalid(field, 'cannot change');
      }
      const { config, credentials } = readSetup(CONNECTOR_TYPES[before.connector_type], body, before.config);
      await upgradeConnector(author, before);
      const { mapping = before.mapping, match_keys = before.match_keys, mode = before.mode } = fields;
      const pending_change = await startChange(author, before, { ...before, config, mapping, match_keys, mode });
      if (credentials !== undefined)
        await keepGivenSecret(tx, this.keyring, caller, { id, kind: 'connector_credentials' }, credentials);
      await changeSettings(author, before, { ...fields, config, pending_change }, credentials !== undefined);
      return pending_change?.operation_id ?? null;
    });
    if (operation_id !== null) await untilWeighed(this.database, caller.tenantId, operation_id);
    return { ...(await this.get(caller, id)), operation_id };
  }

  /** Its accounts stay as they are. A leaver's step that it had not verified is unconfirmed from then on. */
  async delete(caller: CommandContext, id: string, type?: ConnectorKind): Promise<ShownConnector> {
    const connector = await this.get(caller, id, type);
    // Someone who left a moment ago gets their step first.
    await caughtUp(this.database.worker, this.events, caller.tenantId, ['accounts'], 5 * SECOND);
    await this.commands.run(caller, async (author) => {
      const { tx } = author;
      if ((await tx.count(`directories WHERE config ->> 'connector_id' = $1 AND deleted_at IS NULL`, [id])) > 0)
        throw conflict('in_use', 'A directory reads this connector.');
      await lockPendingChange(tx, id);
      await lockAccounts(tx);
      const row = await connectors.get(tx, id);
      await upgradeConnector(author, row);
      await connectors.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
      if (row.pending_change) await finishOperation(tx, row.pending_change.operation_id, 'cancelled', author.actor);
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
