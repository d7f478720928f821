import { Injectable } from '@nestjs/common';
import { CONNECTOR_TYPES, destinations, readSetup, type ConnectorKind } from '@tenure/connectors/contract';
import { finishOperation, type OperationRow } from '@tenure/lifecycle/contract';
import { Database, Transaction, type Listing } from '@tenure/platform/database';
import { CommandRunner, forgetSecret, keepSecret, Keyring, type Author } from '@tenure/platform/event-store';
import { schema } from '@tenure/platform/http';
import { conflict, invalid, isoTime, notFound, unique, type CommandContext } from '@tenure/platform/runtime';
import { checkReferences } from '@tenure/policies/contract';
import { sameJson, type Json } from '@tenure/rules';
import { Delivery, lockAccounts } from '../deliveries/delivery';
import { queueEveryone, retryFailed } from '../deliveries/queue';
import { reviewOffboardings } from '../offboarding/offboarding';
import { Discrepancy } from '../reconciliation/discrepancies';
import { RECONCILIATIONS } from '../reconciliation/reconciliation-runs';
import { CONNECTOR_DEFAULTS, ConnectorChanges, NewConnector } from './connector.inputs';
import { ConnectorRow, connectors, ConnectorState, nextReconciliation } from './connector.resource';

export type ShownConnector = ConnectorRow &
  Omit<ConnectorState, 'notes'> & { pending: number; parked: number; oldest_pending_at: string | null };

const { integer, text, time, orNull } = schema;

export const CONNECTOR_FIELDS = {
  circuit: schema.choice(['closed', 'open']),
  last_error: orNull(text),
  last_success_at: orNull(time),
  next_reconciliation_at: orNull(time),
  pending: integer,
  parked: integer,
  oldest_pending_at: orNull(time),
};

export function connectorListing(filters: Listing['filters']): Listing {
  return {
    select: `connectors.*, circuit, last_error, last_success_at, next_reconciliation_at, queue.*`,
    from: `connectors JOIN connector_states USING (tenant_id, id), LATERAL (
      SELECT count(*) FILTER (WHERE status IN ('pending', 'failing'))::integer AS pending,
             count(*) FILTER (WHERE status = 'parked')::integer AS parked,
             min(commanded_at) FILTER (WHERE status IN ('pending', 'failing', 'parked')) AS oldest_pending_at
      FROM deliveries WHERE connector_id = connectors.id AND next_attempt_at IS NOT NULL) AS queue`,
    filters,
    order: 'name',
  };
}

/** Makes, changes and deletes connectors, for their own routes and for those of SCIM targets. */
@Injectable()
export class ConnectorDesk {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly commands: CommandRunner,
  ) {}

  async get({ tenantId }: CommandContext, id: string, type?: ConnectorKind): Promise<ShownConnector> {
    const listing = connectorListing({ 'id = ?': id, 'connector_type = ?': type });
    const {
      items: [connector],
    } = await this.database.page<ShownConnector>(tenantId, listing, { limit: 1, offset: 0 });
    if (connector === undefined) throw notFound('connector');
    return connector;
  }

  async create(caller: CommandContext, body: NewConnector): Promise<ShownConnector> {
    const { config, credentials } = readSetup(CONNECTOR_TYPES[body.connector_type], body, null);
    const { credentials: given, ...fields } = body;
    if (body.connector_type === 'manual' && !body.application_id)
      throw invalid('application_id', 'is required for a manual connector');
    const id = await this.commands.run(caller, async (author) => {
      await checkReferences(author.tx, 'applications', 'application_id', body.application_id);
      const { row } = await connectors.create(author, { ...CONNECTOR_DEFAULTS, ...fields, config });
      await this.settle(author.tx, row, credentials);
      await queueEveryone(author.tx, row);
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
      const { row } = await connectors.update(author, id, { ...fields, config });
      await this.settle(tx, row, credentials);
      if (addressOf(config) !== addressOf(before.config)) {
        // In another system the same ids may be other people's.
        await tx.sql('DELETE FROM deliveries WHERE connector_id = $1 AND orphan', [id]);
        await tx.sql(
          `UPDATE deliveries SET account_id = NULL, lost = lost OR account_id IS NOT NULL AND (applied_state = 'enabled' OR status <> 'verified')
         WHERE connector_id = $1`,
          [id],
        );
        await dropFindings(author, id);
        await tx.sql(`UPDATE connector_states SET notes = '{}' WHERE id = $1`, [id]);
      }
      if (!sameJson([config, row.mapping] as Json, [before.config, before.mapping] as Json))
        await queueEveryone(tx, row);
      await retryFailed(tx, id, null);
      return null;
    });
    return this.get(caller, id);
  }

  /** Its accounts stay as they are. A leaver's step that it had not verified is unconfirmed from then on. */
  async delete(caller: CommandContext, id: string, type?: ConnectorKind): Promise<ShownConnector> {
    const connector = await this.get(caller, id, type);
    await this.commands.run(caller, async (author) => {
      const { tx } = author;
      if ((await tx.count(`directories WHERE config ->> 'connector_id' = $1 AND deleted_at IS NULL`, [id])) > 0)
        throw conflict('in_use', 'A directory reads this connector.');
      await connectors.update(author, id, { deleted_at: isoTime(Date.now()) }, 'deleted');
      await lockAccounts(tx);
      const dropped = await tx.sql<Delivery>(
        `DELETE FROM deliveries WHERE connector_id = $1 AND status <> 'verified' RETURNING user_id`,
        [id],
      );
      await dropFindings(author, id);
      await reviewOffboardings(
        tx,
        dropped.map(({ user_id }) => user_id),
      );
      await tx.sql(`UPDATE provisioning_tasks SET status = 'superseded' WHERE connector_id = $1 AND status = 'open'`, [
        id,
      ]);

      await tx.deleteAll(ConnectorState, 'id', [id]);
      await forgetSecret(tx, id);
      return null;
    });
    return connector;
  }

  private async settle(tx: Transaction, row: ConnectorRow, credentials: object | undefined): Promise<void> {
    await lockAccounts(tx);
    if (credentials !== undefined) await keepSecret(tx, this.keyring, row.id, credentials);
    const state = {
      id: row.id,
      circuit: 'closed',
      last_error: null,
      last_success_at: null,
      notes: {},
      next_reconciliation_at: nextReconciliation(row),
    } as const;
    await tx.upsert(ConnectorState, [state], { keep: ['last_success_at', 'notes'] });
  }
}

async function dropFindings({ tx, actor }: Author, id: string): Promise<void> {
  const dropped = await tx.sql<Discrepancy>('DELETE FROM discrepancies WHERE connector_id = $1 RETURNING user_id', [
    id,
  ]);
  for (const run of await tx.sql<OperationRow>(`SELECT id FROM ${RECONCILIATIONS} AND finished_at IS NULL`, [id]))
    await finishOperation(tx, run.id, 'cancelled', actor);
  await reviewOffboardings(tx, unique(dropped.flatMap(({ user_id }) => user_id ?? [])));
}

function addressOf(config: object): string {
  return destinations({ ...config, tls: null, start_tls: null, ca_certificate: null });
}
