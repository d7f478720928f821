import { Controller } from '@nestjs/common';
import { describeFailure, type AssetHandling, type Connector } from '@tenure/connectors/contract';
import { Answers, route, type Command } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { recordNotes } from '@tenure/platform/event-store';
import { failureOf } from '@tenure/platform/outbound';
import {
  Background,
  conflict,
  isoTime,
  messageOf,
  present,
  SECOND,
  SideJobs,
  SYSTEM_ACTOR,
  unique,
} from '@tenure/platform/runtime';
import { ConnectorOpener, type StoredConnector } from '../connectors/connector-opener';
import { ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { lockAccounts } from '../deliveries/delivery';
import { retryIn } from '../deliveries/after-attempt';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { AssetChange } from './asset';
import { registerListed } from './register-listed';

export const syncAssets = route<string, { registered: number; removed: number; skipped: number }>(
  'provisioning',
  'sync-assets',
  true,
);

/** An asset's changes go in order. */
const DUE = `SELECT * FROM asset_changes AS change WHERE application_id = $1 AND next_attempt_at <= now() AND NOT EXISTS (
  SELECT FROM asset_changes WHERE next_attempt_at IS NOT NULL AND asset_id = change.asset_id AND id < change.id) ORDER BY id LIMIT 100`;

/** Takes transfers and deletions to the applications, apart from the accounts, so that neither holds the other up. */
@Controller()
export class AssetCourier extends Background {
  private readonly jobs: SideJobs;

  constructor(
    private readonly database: Database,
    private readonly opener: ConnectorOpener,
  ) {
    super('assets');
    this.jobs = new SideJobs(16, new TenantWork(database, 'assets'));
  }

  override async onModuleDestroy(): Promise<void> {
    await super.onModuleDestroy();
    await this.jobs.stop();
  }

  @Answers(syncAssets)
  async sync({
    context: { tenantId },
    payload: id,
  }: Command<string>): Promise<{ registered: number; removed: number; skipped: number }> {
    const stored = await this.opener.load(tenantId, id);
    const listed = await this.opener
      .reading(
        stored,
        AbortSignal.timeout(25 * SECOND),
        (connector) => connector.listAssets?.() ?? Promise.reject(new Error('This connector cannot list assets.')),
      )
      .catch((error: unknown) => Promise.reject(conflict('target_failed', messageOf(error))));
    return this.database.write(tenantId, (tx) => registerListed(tx, stored.row, listed));
  }

  protected async round(): Promise<number> {
    if (!(await this.database.session.leads('assets'))) return 5 * SECOND;
    const due = await this.database.worker.sql<AssetChange & { application_id: string }>(
      'SELECT DISTINCT tenant_id, application_id FROM asset_changes WHERE next_attempt_at <= now()',
    );
    for (const { tenant_id, application_id } of due)
      this.jobs.start(tenant_id, application_id, (signal) => this.carry(tenant_id, application_id, signal));
    return SECOND;
  }

  private async carry(tenantId: string, applicationId: string, signal: AbortSignal): Promise<void> {
    const { changes, targets } = await this.database.read(tenantId, async (tx) => ({
      changes: await tx.sql<AssetChange>(DUE, [applicationId]),
      targets: await tx.sql<ConnectorRow>(
        `SELECT id FROM ${TARGETS} AND application_id = $1 AND mode <> 'observe' ORDER BY created_at`,
        [applicationId],
      ),
    }));
    for (const { id } of targets) {
      const stored = await this.opener.load(tenantId, id);
      const handled = await this.opener.reading(stored, signal, async (connector) => {
        for (const change of connector.handleAsset && stored.row.enabled ? changes : [])
          await this.keep([await this.attempt(stored, connector, change, signal)]);
        return connector.handleAsset !== undefined;
      });
      if (handled) return;
    }
    await this.keep(changes.map((change) => ({ ...change, status: 'unconfirmed', next_attempt_at: null })));
  }

  private async attempt(
    { row, credentials }: StoredConnector,
    connector: Connector,
    change: AssetChange,
    signal: AbortSignal,
  ): Promise<AssetChange> {
    const { id, action, user_id, to_user_id, asset_id, asset_external_id, asset_type } = change;
    const people = await this.database.read(row.tenant_id, (tx) =>
      tx.sql<AssetHandling['from']>(
        `SELECT id, external_id, email, display_name, (SELECT account_id FROM deliveries WHERE user_id = id AND connector_id = $2) FROM users WHERE id = ANY ($1)`,
        [[user_id, to_user_id], row.id],
      ),
    );
    const [from, to = null] = [user_id, to_user_id].map((each) => people.find((person) => person.id === each));
    const tried = { ...change, connector_id: row.id, attempts: change.attempts + 1 };
    try {
      await connector.handleAsset?.({
        id,
        action,
        asset: { id: asset_id, external_id: asset_external_id, type: asset_type },
        from: present(from, 'the leaver'),
        to,
      });
      return { ...tried, status: 'done', error: null, next_attempt_at: null, done_at: isoTime(Date.now()) };
    } catch (error) {
      signal.throwIfAborted();
      const parked = failureOf(error).permanent === true || tried.attempts >= row.max_attempts;
      const next_attempt_at = isoTime(Date.now() + retryIn(failureOf(error), tried.attempts, parked));
      return {
        ...tried,
        status: parked ? 'parked' : 'pending',
        error: describeFailure(error, credentials),
        next_attempt_at,
      };
    }
  }

  private async keep(changes: AssetChange[]): Promise<void> {
    const [first] = changes;
    if (first === undefined) return;
    await this.database.write(first.tenant_id, async (tx) => {
      await lockAccounts(tx);
      await tx.upsert(AssetChange, changes, { when: `asset_changes.status <> 'done'` });
      await recordNotes(
        tx,
        this.opener.journal,
        changes
          .filter(({ status }) => status === 'done')
          .map(({ user_id, action, asset_id, connector_id }) => ({
            action: 'provisioning.asset-applied',
            actor: SYSTEM_ACTOR,
            subjectId: user_id,
            details: { action, asset_id, connector_id },
          })),
      );
      await reviewOffboardings(
        { tx, journal: this.opener.journal, actor: SYSTEM_ACTOR },
        unique(changes.map(({ user_id }) => user_id)),
      );
    });
  }
}
