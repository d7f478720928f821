import { Injectable, Module } from '@nestjs/common';
import {
  CONNECTOR_TYPES,
  describeFailure,
  patientLine,
  type Connector,
  type ConnectorHost,
  type Found,
  type Line,
} from '@tenure/connectors/contract';
import { Database } from '@tenure/platform/database';
import { Journal, Keyring, readSecret, signingKey, type SigningKey } from '@tenure/platform/event-store';
import { Outbound, OutboundModule, RemoteError } from '@tenure/platform/outbound';
import { DomainError, SECOND, Settings } from '@tenure/platform/runtime';
import { AccountShaper } from '../accounts/account-shaper';
import { holdersOf } from '../inventory/accounts.queries';
import { openTask } from '../results/tasks';
import { ConnectorRow, connectors, ConnectorState } from './connector.resource';
import { issuerOf } from './signals.controller';

export interface StoredConnector {
  row: ConnectorRow;
  credentials: object;
  notes: ConnectorHost['notes'];
}

/** Gives a connector what it may ask of Tenure. */
@Injectable()
export class ConnectorOpener {
  constructor(
    private readonly database: Database,
    private readonly keyring: Keyring,
    private readonly settings: Settings,
    readonly outbound: Outbound,
    readonly journal: Journal,
  ) {}

  load(tenantId: string, id: string): Promise<StoredConnector> {
    return this.database.read(tenantId, async (tx) => ({
      row: await connectors.get(tx, id),
      credentials: (await readSecret(tx, this.keyring, id)) as object,
      notes: (await tx.find(ConnectorState, id))?.notes ?? {},
    }));
  }

  open({ row, credentials, notes }: StoredConnector, line: Line): Connector {
    const { tenant_id: tenantId, id: connectorId } = row;
    let key: SigningKey | undefined;
    return CONNECTOR_TYPES[row.connector_type].open(row.config, credentials, {
      line,
      connectorId,
      sourceOnly: row.source_only,
      attributes: new AccountShaper(row).attributes,
      notes,
      holdersOf: (group) => this.database.read(tenantId, (tx) => holdersOf(tx, row, group)),
      isShared: (attribute, value) =>
        this.database.read(
          tenantId,
          async (tx) =>
            (await tx.count(`users WHERE left_at IS NULL AND attributes #>> $1 = $2`, [attribute.split('.'), value])) >
            0,
        ),
      openTask: (account) => this.database.write(tenantId, (tx) => openTask(tx, row, account)),
      signer: async () => ({
        issuer: issuerOf(this.settings, tenantId),
        key: (key ??= await this.database.write(tenantId, (tx) => signingKey(tx, this.keyring, 'signals'))),
      }),
    });
  }

  /** For a read, on a connection of its own. A failure's message is fit to be shown. */
  async reading<Result>(
    stored: StoredConnector,
    signal: AbortSignal,
    read: (connector: Connector) => Promise<Result>,
  ): Promise<Result> {
    const connector = this.open(stored, patientLine(this.outbound, signal, stored.row.timeout_seconds * SECOND));
    try {
      return await read(connector);
    } catch (error) {
      throw error instanceof DomainError ? error : new RemoteError(describeFailure(error, stored.credentials));
    } finally {
      await connector.close?.();
    }
  }
}

/** Everything that a connector lists, with its groups. */
export function listOf({ accounts }: Connector): AsyncGenerator<Found[]> {
  if (accounts?.list === undefined) throw new RemoteError('This connector cannot list accounts.');
  return accounts.list(true);
}

@Module({ imports: [OutboundModule], providers: [ConnectorOpener], exports: [ConnectorOpener] })
export class OpenerModule {}
