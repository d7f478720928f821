import { Injectable } from '@nestjs/common';
import type { ListedAsset, ObservedAccount } from '@tenure/connectors/contract';
import {
  addToResult,
  addUp,
  awaitingInput,
  finishOperation,
  getOperation,
  notePeople,
  OPERATIONS_CHANNEL,
  raiseAlert,
  supplyInput,
  type Operation,
  type OperationRow,
} from '@tenure/lifecycle/contract';
import { Database, Transaction } from '@tenure/platform/database';
import {
  Background,
  isoTime,
  messageOf,
  partition,
  SECOND,
  SideJobs,
  storable,
  SYSTEM_ACTOR,
} from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { registerListed } from '../assets/register-listed';
import { ConnectorOpener, listOf } from '../connectors/connector-opener';
import {
  ConnectorRow,
  connectors,
  ConnectorState,
  DISCREPANCY_TYPES,
  nextReconciliation,
} from '../connectors/connector.resource';
import { Delivery, lockAccounts } from '../deliveries/delivery';
import { AccountShaper } from '../deliveries/desired-account';
import { compare, type KnownPerson } from './compare';
import { fixDiscrepancies, keepFindings, subjectOf, takesAccess, type Finding } from './discrepancies';
import { RECONCILIATION, RECONCILIATIONS, startReconciliation } from './reconciliation-runs';

const SHOWN = 1000;

/** Starts the reconciliations that are due, and reads and compares for those that wait. */
@Injectable()
export class Reconciler extends Background {
  private readonly jobs = new SideJobs(8);

  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
    private readonly opener: ConnectorOpener,
  ) {
    super('reconciliation');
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
      await this.database.write(tenant_id, async (tx) => {
        if ((await startReconciliation(tx, id, SYSTEM_ACTOR, false)) === null) return;
        await tx.sql('UPDATE connector_states SET next_reconciliation_at = $2 WHERE id = $1', [
          id,
          nextReconciliation(await connectors.get(tx, id)),
        ]);
      });
    }
    for (const { tenant_id, id } of await awaitingInput(worker, RECONCILIATION))
      this.jobs.start(id, (signal) => this.run(tenant_id, id, signal));
    return 5 * SECOND;
  }

  private async run(tenantId: string, runId: string, signal: AbortSignal): Promise<void> {
    const operation = await this.database.read(tenantId, (tx) => getOperation(tx, runId));
    const stored = await this.opener.load(tenantId, String(operation.input.connector_id));
    const began = isoTime(Date.now());
    const accounts: ObservedAccount[] = [];
    let assets: ListedAsset[] | undefined;
    try {
      await this.opener.reading(stored, signal, async (connector) => {
        for await (const page of listOf(connector))
          for (const { accountId, name, enabled, groups } of page)
            accounts.push({ accountId, name: name && storable(name), enabled, groups });
        assets = await connector.listAssets?.();
      });
    } catch (error) {
      signal.throwIfAborted();
      return this.database.write(tenantId, (tx) => this.fail(tx, stored.row, runId, messageOf(error)));
    }
    const { findings, unsettled } = await this.database.read(tenantId, (tx) =>
      this.findingsOf(tx, stored.row, accounts, began),
    );
    const counts = addUp([
      Object.fromEntries(DISCREPANCY_TYPES.map((type) => [type, 0])),
      ...findings.map(({ type }) => ({ [type]: 1 })),
    ]);
    const isDry = operation.input.dry_run === true;
    await this.database.write(tenantId, async (tx) => {
      await lockAccounts(tx);
      if (assets !== undefined && !isDry) await registerListed(tx, stored.row, assets);
      const result = { ...counts, fixed: 0, ...(isDry && { discrepancies: findings.slice(0, SHOWN) }) };
      if ((await supplyInput(tx, runId, { input: {}, total: accounts.length, result })) && !isDry)
        await this.conclude(tx, stored.row, operation, findings, unsettled);
    });
  }

  /** Someone whose account was being changed during the read is left to the next run. */
  private async findingsOf(
    tx: Transaction,
    row: ConnectorRow,
    accounts: ObservedAccount[],
    began: string,
  ): Promise<{ findings: Finding[]; unsettled: Set<string> }> {
    const people = await tx.sql<KnownPerson>(
      `SELECT wanted.user_id, desired, attributes, account_id FROM desired_accounts AS wanted JOIN users ON users.id = wanted.user_id
       LEFT JOIN deliveries ON deliveries.user_id = wanted.user_id AND connector_id = $1`,
      [row.id],
    );
    const moving = await tx.sql<Delivery>(
      `SELECT user_id FROM deliveries WHERE connector_id = $1 AND (status = 'pending' OR applied_at >= $2)`,
      [row.id, began],
    );
    const unsettled = new Set(moving.map(({ user_id }) => user_id));
    const shaper = new AccountShaper(row, (await this.rules.current(tx)).entitlements);
    return {
      findings: compare(row, shaper, people, accounts).filter((finding) => !unsettled.has(subjectOf(finding))),
      unsettled,
    };
  }

  private async conclude(
    tx: Transaction,
    row: ConnectorRow,
    { id, actor }: Operation,
    findings: Finding[],
    unsettled: Set<string>,
  ): Promise<void> {
    const { open, fresh } = await keepFindings(tx, row.id, id, findings, unsettled);
    const leavers = fresh.filter(({ type }) => type === 'leaver_enabled').length;
    if (leavers > 0)
      await raiseAlert(tx, {
        kind: 'leaver_enabled',
        message: `"${row.name}" has enabled accounts of people who have left: ${leavers}.`,
        operation_id: id,
      });
    for (const held of await tx.sql<OperationRow>(`SELECT id FROM ${RECONCILIATIONS} AND status = 'held'`, [row.id]))
      await finishOperation(tx, held.id, 'cancelled', SYSTEM_ACTOR);
    const [removals, others] = partition(
      open.filter(({ type }) => row.auto_fix.includes(type)),
      takesAccess,
    );
    await fixDiscrepancies(tx, others, actor);
    await addToResult(tx, id, { fixed: others.length });
    await notePeople(
      tx,
      id,
      removals.map((each) => ({ user_id: subjectOf(each), assignment_ids: [each.id], loses: true })),
    );
  }

  private async fail(tx: Transaction, { id, name }: ConnectorRow, runId: string, error: string): Promise<void> {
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
