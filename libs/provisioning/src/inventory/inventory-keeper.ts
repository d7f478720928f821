import { describeFailure, type Line } from '@tenure/connectors/contract';
import type { TenantWork } from '@tenure/platform/database';
import { RemoteError } from '@tenure/platform/outbound';
import { isoTime, MINUTE, type Loop } from '@tenure/platform/runtime';
import { connectorLoop } from '../connectors/connector-loop';
import type { ConnectorOpener, StoredConnector } from '../connectors/connector-opener';
import { ConnectorState } from '../connectors/connector.resource';
import { keepFailure, keepListing } from './keep-listing';
import { listTarget } from './list-target';
import { rematch } from './rematch';
import type { TenantStore } from './tenant-store';
import { withTightHeap } from './tight-heap';

/** Lists a target when its deliveries need that, and matches its accounts again when people have changed. */
export class InventoryKeeper {
  private readonly loop: Loop;
  /** Each rests for longer than it took, so that a large tenant's target and database are not kept busy with it. */
  private readonly notBefore = { listing: 0, rematch: 0 };

  constructor(
    private readonly store: TenantStore,
    private readonly opener: ConnectorOpener,
    private readonly stored: StoredConnector,
    private readonly line: Line,
    tenants: TenantWork,
  ) {
    this.loop = connectorLoop(tenants, stored.row, 'inventory', () => this.round());
  }

  wake(): void {
    this.loop.wake();
  }

  stop(): Promise<void> {
    return this.loop.stop();
  }

  private async round(): Promise<number> {
    const { row } = this.stored;
    const state = await this.store.read((tx) => tx.find(ConnectorState, row.id));
    const dueIn = (at: string | null | undefined, job: 'listing' | 'rematch'): number =>
      at ? Math.max(Date.parse(at), this.notBefore[job]) - Date.now() : MINUTE;
    const [listing, matching] = [dueIn(state?.listing_due_at, 'listing'), dueIn(state?.rematch_at, 'rematch')];
    if (listing > 0 && matching > 0) return Math.min(listing, matching);
    const began = Date.now();
    await withTightHeap(() => (listing <= 0 ? this.list(state?.listed_at === null) : rematch(this.store, row)));
    const took = Date.now() - began;
    if (listing <= 0) this.notBefore.listing = Date.now() + took;
    else this.notBefore.rematch = Date.now() + 10 * took;
    return 0;
  }

  /** On a connection of its own, since an LDAP connection pages through one search at a time. */
  private async list(withGroups: boolean): Promise<void> {
    const { store, stored } = this;
    const began = isoTime(Date.now());
    const connector = this.opener.open(stored, this.line);
    try {
      await keepListing(
        store,
        stored.row,
        await listTarget(store, stored.row, connector.accounts, { withGroups, asked: false }),
      );
    } catch (error) {
      if (this.line.signal.aborted) return;
      if (!(error instanceof RemoteError)) throw error;
      await store.write((author) => keepFailure(author, stored.row, began, describeFailure(error, stored.credentials)));
    } finally {
      await connector.close?.();
    }
  }
}
