import { TenantWork, type Transaction } from '@tenure/platform/database';
import {
  assertWhole,
  holdCheckpoint,
  holdTenantCheckpoint,
  moveTenantCheckpoint,
  readCheckpoint,
  rejoin,
  tenantsSetAside,
  type EventPage,
  type Position,
  type Projection,
} from '@tenure/platform/event-store';
import { Loop, SECOND } from '@tenure/platform/runtime';
import type { Storage } from './storage';

/** Takes the tenants that a projection has set aside through their own events, in order, until they are level again. */
export class CatchUp {
  readonly loop: Loop;
  private readonly tenants: TenantWork;

  constructor(
    private readonly storage: Storage,
    private readonly projection: Projection,
  ) {
    this.tenants = new TenantWork(storage.database, `projection ${projection.name}`);
    this.loop = new Loop(`catch-up of ${projection.name}`, () => this.round()).start();
  }

  private async round(): Promise<number> {
    const behind = await tenantsSetAside(this.storage.database.worker, this.projection.name);
    await this.tenants.keepOnly((tenantId) => behind.some(({ tenant_id }) => tenant_id === tenantId));
    let rest = behind.length === 0 ? 10 * SECOND : SECOND;
    for (const { tenant_id } of behind) if (await this.tenants.run(tenant_id, () => this.step(tenant_id))) rest = 0;
    return rest;
  }

  /** Only the last stretch holds the shared checkpoint, so neither a failure nor a backlog keeps other tenants waiting. */
  private async step(tenantId: string): Promise<void> {
    const { database, store } = this.storage;
    const { name } = this.projection;
    const shared = await readCheckpoint(database.worker, name, store.start);
    const isNear = await database.write(tenantId, async (tx) => {
      const from = await holdTenantCheckpoint(tx, name);
      if (from === undefined) return false;
      const { position, full } = await this.applyPage(tx, from, shared);
      await moveTenantCheckpoint(tx, name, position);
      return full !== true || position === shared;
    });
    if (isNear) await database.write(tenantId, (tx) => this.finish(tx));
  }

  private async finish(tx: Transaction): Promise<void> {
    const { name } = this.projection;
    const shared = await holdCheckpoint(tx, name, this.storage.store.start);
    let from = await holdTenantCheckpoint(tx, name);
    if (from === undefined) return;
    for (;;) {
      const { position }: EventPage = await this.applyPage(tx, from, shared);
      if (position === from) return rejoin(tx, name);
      from = position;
    }
  }

  private async applyPage(tx: Transaction, from: Position, upTo: Position): Promise<EventPage> {
    const { store, journal } = this.storage;
    const page = await store.readAfter(from, { types: this.projection.types, tenantId: tx.tenantId, upTo });
    if (page.events.length > 0) await this.projection.applyStored(tx, journal, assertWhole(page.events), 'live');
    return page;
  }
}
