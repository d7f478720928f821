import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database, TenantWork } from '@tenure/platform/database';
import { log, Loop, MINUTE, SECOND } from '@tenure/platform/runtime';
import { ConnectorOpener } from '../connectors/connector-opener';
import { ConnectorRow } from '../connectors/connector.resource';
import { tenantStore } from '../inventory/tenant-store';
import { ConnectorWorker } from './connector-worker';
import { DELIVERIES_CHANNEL } from './delivery';

type Listed = Pick<ConnectorRow, 'tenant_id' | 'id' | 'updated_at'> & { due: boolean; inventory_due: boolean };

/** Keeps a worker for each connector that has work. */
@Injectable()
export class DeliveryHost implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly loop = new Loop('deliveries', () => this.round());
  private readonly workers = new Map<string, ConnectorWorker>();
  private readonly stopping = new Map<string, Promise<unknown>>();
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly opener: ConnectorOpener,
  ) {
    this.tenants = new TenantWork(database, 'connectors');
  }

  onApplicationBootstrap(): void {
    this.database.session.listen(DELIVERIES_CHANNEL, () => this.loop.wake());
    this.loop.start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop.stop();
    this.retire(() => true);
    await Promise.all(this.stopping.values());
  }

  private async round(): Promise<number> {
    const leads = await this.database.session.leads('deliveries');
    const listed = leads
      ? await this.database.worker.sql<Listed>(
          `SELECT tenant_id, id, updated_at,
                  EXISTS (SELECT FROM deliveries WHERE tenant_id = connectors.tenant_id AND connector_id = id AND next_attempt_at <= now()) AS due,
                  coalesce(least(listing_due_at, rematch_at) <= now(), false) AS inventory_due
           FROM connectors JOIN connector_states USING (tenant_id, id)
           WHERE deleted_at IS NULL AND NOT source_only AND enabled AND place IS NOT NULL`,
        )
      : [];
    const byId = new Map(listed.map((connector) => [connector.id, connector]));
    this.retire(
      (id, worker) => byId.get(id)?.updated_at !== worker.updatedAt || worker.lastBusyAt < Date.now() - 5 * MINUTE,
    );
    // The subject of each of a connector's stalls starts with its id.
    if (leads) await this.tenants.keepOnly((_, subject) => byId.has(subject.replace(/ .*/, '')));
    for (const { tenant_id, id, due, inventory_due } of listed) {
      if (this.stopping.has(id) || !(due || inventory_due)) continue;
      if (!this.workers.has(id)) await this.tenants.run(tenant_id, () => this.startWorker(tenant_id, id), id);
      if (due) this.workers.get(id)?.wake();
      if (inventory_due) this.workers.get(id)?.wakeInventory();
    }
    return listed.length === 0 ? 2 * SECOND : 250;
  }

  private async startWorker(tenantId: string, id: string): Promise<void> {
    const store = tenantStore(this.database, this.opener.journal, tenantId);
    this.workers.set(id, new ConnectorWorker(store, this.opener, await this.opener.load(tenantId, id), this.tenants));
  }

  /** Its successor waits for it, so that no account is in two hands. */
  private retire(isOver: (id: string, worker: ConnectorWorker) => boolean): void {
    for (const [id, worker] of this.workers) {
      if (!isOver(id, worker)) continue;
      this.workers.delete(id);
      const stopped = worker.stop().catch((err: unknown) => log.warn({ err }, 'A connector did not close'));
      this.stopping.set(
        id,
        stopped.finally(() => this.stopping.delete(id)),
      );
    }
  }
}
