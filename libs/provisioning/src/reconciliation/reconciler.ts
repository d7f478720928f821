import { Injectable } from '@nestjs/common';
import type { ListedAsset } from '@tenure/connectors/contract';
import {
  addToResult,
  awaitingInput,
  finishOperation,
  getOperation,
  notePeople,
  OPERATIONS_CHANNEL,
  raiseAlert,
  supplyInput,
  type Operation,
  type OperationRow,
} from '@tenure/operations/contract';
import { Database, TenantWork, Transaction } from '@tenure/platform/database';
import { caughtUp, EventStore } from '@tenure/platform/event-store';
import { Background, messageOf, partition, SECOND, SideJobs, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { isAdopting } from '../adoption/adoption-runs';
import { registerListed } from '../assets/register-listed';
import { ConnectorOpener } from '../connectors/connector-opener';
import {
  abilitiesOf,
  ConnectorRow,
  connectors,
  ConnectorState,
  nextReconciliation,
  noteHealth,
} from '../connectors/connector.resource';
import { keepAndMatch } from '../inventory/keep-listing';
import { listTarget, type Listing } from '../inventory/list-target';
import { tenantStore } from '../inventory/tenant-store';
import { withTightHeap } from '../inventory/tight-heap';
import { upgradeConnector } from '../inventory/upgrade';
import { fixableBy, fixDiscrepancies, subjectOf, takesAccess, type Discrepancy } from './discrepancies';
import { alertLeavers } from './findings';
import { countsOf, RunKeeper } from './keep-run';
import { RECONCILIATION, RECONCILIATIONS, startReconciliation } from './reconciliation-runs';
import { rehearseFindings } from './rehearsal';

const SHOWN = 1000;

/** Starts the reconciliations that are due, and reads and compares for those that wait. */
@Injectable()
export class Reconciler extends Background {
  private readonly jobs: SideJobs;
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly events: EventStore,
    private readonly opener: ConnectorOpener,
  ) {
    super('reconciliation');
    this.tenants = new TenantWork(database, RECONCILIATION);
    this.jobs = new SideJobs(8, this.tenants);
  }

  override onApplicationBootstrap(): void {
    this.database.session.listen(OPERATIONS_CHANNEL, () => this.loop.wake());
    super.onApplicationBootstrap();
  }

  override async onModuleDestroy(): Promise<void> {
    await super.onModuleDestroy();
    await this.jobs.stop();
  }

  protected async round(): Promise<number> {
    const { worker, session } = this.database;
    if (!(await session.leads(RECONCILIATION))) return 5 * SECOND;
    for (const { tenant_id, id } of await worker.sql<ConnectorState>(
      'SELECT tenant_id, id FROM connector_states WHERE next_reconciliation_at <= now()',
    )) {
      await this.tenants.run(
        tenant_id,
        () =>
          this.database.write(tenant_id, async (tx) => {
            if ((await startReconciliation(tx, id, SYSTEM_ACTOR, false)) === null) return;
            await tx.sql('UPDATE connector_states SET next_reconciliation_at = $2 WHERE id = $1', [
              id,
              nextReconciliation(await connectors.get(tx, id)),
            ]);
          }),
        id,
      );
    }
    for (const { tenant_id, id } of await awaitingInput(worker, RECONCILIATION))
      this.jobs.start(tenant_id, id, (signal) => withTightHeap(() => this.run(tenant_id, id, signal)));
    return 5 * SECOND;
  }

  private async run(tenantId: string, runId: string, signal: AbortSignal): Promise<void> {
    const store = tenantStore(this.database, this.opener.journal, tenantId);
    const operation = await store.read((tx) => getOperation(tx, runId));
    const stored = await this.opener.load(tenantId, String(operation.input.connector_id));
    const { row } = stored;
    await store.write((author) => upgradeConnector(author, row));
    let read: { listing: Listing; assets: ListedAsset[] | undefined };
    try {
      read = await this.opener.reading(stored, signal, async (connector) => ({
        listing: await listTarget(store, row, connector.accounts, {
          withGroups: true,
          asked: operation.actor.type !== 'system',
        }),
        assets: await connector.listAssets?.(),
      }));
    } catch (error) {
      signal.throwIfAborted();
      return store.write(({ tx }) => this.fail(tx, row, runId, messageOf(error)));
    }
    const { listing, assets } = read;
    const { total, began } = listing;
    await caughtUp(this.database.worker, this.events, tenantId, ['accounts'], 10 * SECOND);
    if (operation.input.dry_run === true) {
      const findings = await rehearseFindings(store, row, listing);
      const result = { ...countsOf(findings), fixed: 0, discrepancies: findings.slice(0, SHOWN) };
      await store.write(({ tx }) => supplyInput(tx, runId, { input: {}, total, result }));
      return;
    }
    await keepAndMatch(store, row, listing);
    const counts = await new RunKeeper(store, row, operation, began).keep();
    await store.write(async ({ tx }) => {
      if (assets !== undefined) await registerListed(tx, row, assets);
      const leavers = `discrepancies WHERE connector_id = $1 AND type = 'leaver_enabled' AND detected_at = $2`;
      await alertLeavers(tx, row, await tx.count(leavers, [row.id, operation.created_at]), runId);
      if (await supplyInput(tx, runId, { input: {}, total, result: { ...counts, fixed: 0 } }))
        await this.conclude(tx, await connectors.get(tx, row.id), operation);
    });
  }

  private async conclude(tx: Transaction, row: ConnectorRow, { id, actor }: Operation): Promise<void> {
    for (const held of await tx.sql<OperationRow>(`SELECT id FROM ${RECONCILIATIONS} AND status = 'held'`, [row.id]))
      await finishOperation(tx, held.id, 'cancelled', SYSTEM_ACTOR);
    // Half way through an adoption, groups are managed whose members have yet to get their sources.
    const fixed = (await isAdopting(tx, row.id))
      ? row.auto_fix.filter((type) => type === 'leaver_enabled')
      : row.auto_fix;
    // A leaver's check may have found the same again since, under an id of its own.
    const due = await tx.sql<Discrepancy>(
      `SELECT *
       FROM discrepancies
       WHERE connector_id = $1 AND status = 'open' AND type = ANY ($2) AND (run_id = $3 OR type = 'leaver_enabled')`,
      [row.id, fixed, id],
    );
    const [removals, others] = partition(await fixableBy(tx, row, due), takesAccess);
    await fixDiscrepancies(tx, others, actor);
    await addToResult(tx, id, { fixed: others.length });
    await notePeople(
      tx,
      id,
      [...Map.groupBy(removals, subjectOf)].map(([user_id, own]) => ({
        user_id,
        assignment_ids: own.map((each) => each.id),
        loses: true,
      })),
    );
  }

  private async fail(tx: Transaction, row: ConnectorRow, runId: string, error: string): Promise<void> {
    const { id, name } = row;
    if (abilitiesOf(row)?.lists) await noteHealth(tx, row, error);
    const [last] = await tx.sql<OperationRow>(
      `SELECT status FROM ${RECONCILIATIONS} AND finished_at IS NOT NULL ORDER BY created_at DESC LIMIT 1`,
      [id],
    );
    if (!(await supplyInput(tx, runId, { input: {}, total: 0, result: { error } })) || last?.status === 'failed')
      return;
    await raiseAlert(tx, {
      kind: 'reconciliation_failed',
      message: `"${name}" could not be read whole, so nothing was concluded.`,
      operation_id: runId,
    });
  }
}
