import { shapeOf, type Database, type Transaction } from '@tenure/platform/database';
import { notFound } from '@tenure/platform/runtime';
import type { EventStore, Position } from '../store/event-store';
import { assertWhole } from '../store/hollow-events';
import type { Journal } from '../streams/journal';
import { holdCheckpoint } from './checkpoints';
import type { Projection } from './projection';
import { holdTenantCheckpoint } from './tenant-checkpoints';

export interface Rebuilt {
  projection: string;
  events: number;
}

/** Safe beside running services: each tenant's tables change in one commit, and their writer waits for it. */
export class Rebuilder {
  constructor(
    private readonly database: Database,
    private readonly store: EventStore,
    private readonly journal: Journal,
  ) {}

  /** @param only one tenant's id, or null for all */
  async rebuild(projections: Projection[], only: string | null = null): Promise<Rebuilt[]> {
    const tenants = await this.database.worker.sql<{ tenant_id: string }>(
      'SELECT tenant_id FROM tenant_keys WHERE coalesce(tenant_id = $1, true)',
      [only],
    );
    if (tenants.length === 0) throw notFound('tenant');
    const rebuilt: Rebuilt[] = [];
    for (const projection of projections.filter(({ tables }) => tables.length > 0)) {
      let events = 0;
      for (const { tenant_id } of tenants) {
        events += await this.database.write(tenant_id, (tx) => this.replay(tx, projection));
      }
      rebuilt.push({ projection: projection.name, events });
    }
    return rebuilt;
  }

  private async holdReader(tx: Transaction, name: string): Promise<Position> {
    const shared = await holdCheckpoint(tx, name, this.store.start);
    return (await holdTenantCheckpoint(tx, name)) ?? shared;
  }

  private async replay(tx: Transaction, projection: Projection): Promise<number> {
    if (projection.runs === 'append') await tx.lockTenant('exclusive');
    if (projection.lock !== undefined) await tx.lock(projection.lock);
    // What lies past the checkpoint has not been acted on yet, and is left to the live projection.
    const upTo = projection.runs === 'bus' ? await this.holdReader(tx, projection.name) : undefined;
    for (const table of projection.tables) await tx.sql(`DELETE FROM ${shapeOf(table).name}`);
    let count = 0;
    for (let position = this.store.start; ;) {
      const page = await this.store.readAfter(position, { types: projection.types, tenantId: tx.tenantId, upTo });
      if (page.position === position) return count;
      if (page.events.length > 0) await projection.applyStored(tx, this.journal, assertWhole(page.events), 'rebuild');
      count += page.events.length;
      position = page.position;
    }
  }
}
