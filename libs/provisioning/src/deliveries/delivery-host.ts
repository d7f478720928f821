import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Database } from '@tenure/platform/database';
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

  constructor(
    private readonly database: Database,
    private readonly opener: ConnectorOpener,
  ) {}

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
    const listed = (await this.database.session.leads('deliveries'))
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
    for (const { tenant_id, id, due, inventory_due } of listed) {
      if (this.stopping.has(id) || !(due || inventory_due)) continue;
      const worker =
        this.workers.get(id) ??
        new ConnectorWorker(
          tenantStore(this.database, this.opener.journal, tenant_id),
          this.opener,
          await this.opener.load(tenant_id, id),
        );
      this.workers.set(id, worker);
      if (due) worker.wake();
      if (inventory_due) worker.wakeInventory();
    }
    return listed.length === 0 ? 2 * SECOND : 250;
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
