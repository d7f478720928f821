import { setTimeout as pause } from 'node:timers/promises';
import { affectsAllTenants, type Transaction } from '@tenure/platform/database';
import {
  assertWhole,
  isSetAside,
  moveCheckpoint,
  readCheckpoint,
  setAside,
  type EventPage,
  type Position,
  type PositionedEvent,
  type Projection,
} from '@tenure/platform/event-store';
import { Loop, SECOND, SYSTEM_TENANT_ID } from '@tenure/platform/runtime';
import { CatchUp } from './catch-up';
import type { Storage } from './storage';

/** An event as the relay sends it. `previous` lets a subscriber see that it has missed none. */
export interface RelayedEvent extends PositionedEvent {
  previous: Position;
}

const MOST_BUFFERED = 10_000;
const MOST_AT_ONCE = 2000;

const IDLE = 2 * SECOND;
/** Under load, a commit for each event would cost a projection more than the event cost its writer. */
const GATHER = { urgent: 5, usual: 300 };

/**
 * Drives one projection from its checkpoint. It takes events from the bus where they continue from there, and
 * from the store where they do not, so a lost, repeated or emptied topic changes nothing. A tenant whose events it
 * cannot apply is set aside at that point, and left to `CatchUp`.
 */
export class Follower {
  private buffered: RelayedEvent[] = [];
  private readonly loop: Loop;
  private readonly catchUp: CatchUp;
  private notBefore = 0;

  constructor(
    private readonly storage: Storage,
    private readonly projection: Projection,
  ) {
    this.catchUp = new CatchUp(storage, projection);
    this.loop = new Loop(`projection ${projection.name}`, () => this.step()).start();
  }

  /** How long it will be before it takes more events. */
  get rest(): number {
    return this.notBefore - Date.now();
  }

  offer(events: RelayedEvent[]): void {
    if (this.buffered.length < MOST_BUFFERED) this.buffered = this.buffered.concat(events);
    this.loop.wake();
  }

  wake(): void {
    this.loop.wake();
  }

  async stop(): Promise<void> {
    await Promise.all([this.loop.stop(), this.catchUp.loop.stop()]);
  }

  private async step(): Promise<number> {
    const { database, store } = this.storage;
    if (this.rest > 0) await pause(this.rest);
    const from = await readCheckpoint(database.worker, this.projection.name, store.start);
    const relayed = await this.takeBuffered(from);
    const page = relayed ?? (await store.readAfter(from, { types: this.projection.types }));
    if (page.position === from) return IDLE;
    await this.apply(from, page);
    if (page.full !== true) this.notBefore = Date.now() + GATHER[this.projection.urgent ? 'urgent' : 'usual'];
    return relayed !== null && this.buffered.length === 0 ? IDLE : 0;
  }

  private async takeBuffered(from: Position): Promise<EventPage | null> {
    const { store } = this.storage;
    const ahead = this.buffered.filter(({ position }) => store.isAfter(position, from));
    const gap = ahead.findIndex(({ previous }, index) => previous !== (ahead[index - 1]?.position ?? from));
    const run = ahead.slice(0, Math.min(gap === -1 ? ahead.length : gap, MOST_AT_ONCE));
    this.buffered = ahead.slice(run.length);
    const last = run.at(-1);
    if (last === undefined || !(await store.holds(last))) return null;
    return {
      events: run.filter(({ type }) => this.projection.types?.includes(type) ?? true),
      position: last.position,
      full: run.length === MOST_AT_ONCE,
    };
  }

  /** Savepoints cost a statement for each tenant, so they are used only once the page has failed without them. */
  private async apply(from: Position, page: EventPage): Promise<void> {
    try {
      await this.eachTenant(from, page, (tx, own) => this.project(tx, own));
    } catch (error) {
      if (affectsAllTenants(error)) throw error;
      await this.eachTenant(from, page, (tx, own) => this.projectOrSetAside(tx, own, from));
      this.catchUp.loop.wake();
    }
  }

  private eachTenant(
    from: Position,
    { events, position }: EventPage,
    work: (tx: Transaction, own: PositionedEvent[]) => Promise<void>,
  ): Promise<void> {
    const { name } = this.projection;
    return this.storage.database.write(events[0]?.tenantId ?? SYSTEM_TENANT_ID, async (tx) => {
      const checkpoint = await moveCheckpoint(tx, name, from, position);
      if (checkpoint === undefined) return;
      // In one order for all, since two projections may take the same locks of the same tenants.
      const byTenant = [...Map.groupBy(events, (event) => event.tenantId)].sort(([a], [b]) => (a < b ? -1 : 1));
      for (const [tenantId, own] of byTenant) {
        await tx.switchTenant(tenantId);
        if (checkpoint.set_aside === 0 || !(await isSetAside(tx, name))) await work(tx, own);
      }
    });
  }

  private project(tx: Transaction, events: PositionedEvent[]): Promise<void> {
    return this.projection.applyStored(tx, this.storage.journal, assertWhole(events), 'live');
  }

  /** The catch-up meets the same fault, and reports it. */
  private async projectOrSetAside(tx: Transaction, events: PositionedEvent[], from: Position): Promise<void> {
    try {
      await tx.attempt(() => this.project(tx, events));
    } catch (error) {
      if (affectsAllTenants(error)) throw error;
      await setAside(tx, this.projection.name, from);
    }
  }
}
