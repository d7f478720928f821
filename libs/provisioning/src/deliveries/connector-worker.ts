import { setMaxListeners } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { describeFailure, type Connector } from '@tenure/connectors/contract';
import type { TenantWork } from '@tenure/platform/database';
import { failureOf } from '@tenure/platform/outbound';
import { inSpan, log, MINUTE, present, SECOND, type Instant, type Loop } from '@tenure/platform/runtime';
import { AccountShaper } from '../accounts/account-shaper';
import { connectorLoop } from '../connectors/connector-loop';
import { ConnectorOpener, type StoredConnector } from '../connectors/connector-opener';
import { noteHealth } from '../connectors/connector.resource';
import { InventoryKeeper } from '../inventory/inventory-keeper';
import { catalogueOf, type Catalogue } from '../inventory/target';
import type { TenantStore } from '../inventory/tenant-store';
import {
  digestOf,
  errorOf,
  goalOf,
  newAttempt,
  WITH_PERSON,
  type Attempt,
  type DueDelivery,
  type Outcome,
} from './attempt';
import { deliver } from './deliver';
import { RECHECK, REVOCATION } from './delivery';
import { notify } from './notify';
import { recordAttempts } from './record-attempts';
import { TargetSession } from './target-session';
import { Throttle } from './throttle';

const MOST_FETCHED = 500;
/** While there is work in hand, outcomes gather for this long before they are written. */
const GATHER = 50;
/** Less than it takes to lose the leadership, so that a process that thaws does not send what another has since overruled. */
const FRESH = 10 * SECOND;

interface Fetched {
  delivery: DueDelivery;
  catalogue: Catalogue;
  staleAt: Instant;
}

function isFresh({ staleAt }: Fetched): boolean {
  return Date.now() < staleAt;
}

/** Whether the target was called to the end, or failed. */
function isNewsOfTarget({ outcome, edits, applied_at, delivery, searched_at, readable }: Attempt): boolean {
  const hasCalled = readable ? edits.length > 0 || searched_at !== delivery.searched_at : applied_at !== null;
  return outcome.type === 'failed' || (outcome.type === 'done' && hasCalled);
}

/** Works through one connector's queue. It shares nothing with the others, so a slow or dead target delays only itself. */
export class ConnectorWorker {
  readonly updatedAt: string;
  lastBusyAt = Date.now();
  private readonly stopping = new AbortController();
  private readonly throttle: Throttle;
  private readonly connector: Connector;
  private readonly shaper: AccountShaper;
  private readonly session: TargetSession | undefined;
  private readonly keeper: InventoryKeeper | undefined;
  private readonly loop: Loop;
  private waiting: Fetched[] = [];
  private readonly running = new Map<string, Promise<void>>();
  private ended: Attempt[] = [];
  private readonly doubted = new Set<string>();
  private pace = 0;

  constructor(
    private readonly store: TenantStore,
    opener: ConnectorOpener,
    private readonly stored: StoredConnector,
    private readonly tenants: TenantWork,
  ) {
    const { updated_at, requests_per_second, timeout_seconds } = stored.row;
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    this.updatedAt = updated_at;
    this.throttle = new Throttle(requests_per_second, signal);
    const line = {
      outbound: opener.outbound,
      signal,
      timeout: timeout_seconds * SECOND,
      call: this.throttle.call.bind(this.throttle),
    };
    this.connector = opener.open(stored, line);
    this.shaper = new AccountShaper(stored.row);
    const { accounts } = this.connector;
    this.session = accounts && new TargetSession(store, this.shaper, accounts, () => this.connector.test());
    this.keeper = this.session && new InventoryKeeper(store, opener, stored, line, tenants);
    this.loop = connectorLoop(tenants, stored.row, 'connector', () => this.round());
  }

  wake(): void {
    this.lastBusyAt = Date.now();
    this.loop.wake();
  }

  /** A listing or a new match is due. */
  wakeInventory(): void {
    this.lastBusyAt = Date.now();
    this.keeper?.wake();
  }

  /** What is under way gets a moment to end. The rest stays due. */
  async stop(): Promise<void> {
    await this.loop.stop();
    this.waiting = [];
    const impatience = setTimeout(() => this.stopping.abort(), 2 * SECOND);
    await Promise.all([...this.running.values(), this.keeper?.stop()]);
    clearTimeout(impatience);
    await this.record().catch((err: unknown) =>
      log.warn({ err }, 'Outcomes could not be kept; that work will be done again'),
    );
    await this.connector.close?.();
  }

  private async round(): Promise<number> {
    await this.record();
    const { rest } = this.throttle;
    if (rest > 0) {
      // It would be stale by then.
      this.waiting = [];
      return rest;
    }
    await this.fetch();
    this.startMore();
    if (this.waiting.length > 0) await pause(GATHER);
    return MINUTE;
  }

  /** Enough for a few rounds. Revocations are fetched whatever is in hand, and go to its front. */
  private async fetch(): Promise<void> {
    const { row } = this.stored;
    const staleAt = Date.now() + FRESH;
    this.waiting = this.waiting.filter(isFresh);
    const size = Math.min(Math.max(2 * row.concurrency, 4 * this.pace), MOST_FETCHED);
    const isFull = this.waiting.length > size / 2;
    if (isFull && this.waiting.filter(({ delivery }) => delivery.priority === REVOCATION).length > size / 2) return;
    const busy = [...this.running.keys(), ...this.ended.map(({ delivery }) => delivery.user_id)];
    const inHand = this.waiting.map(({ delivery }) => `${delivery.user_id} ${delivery.version}`);
    // A probe takes the one that has failed least, so that a few hopeless accounts cannot keep the circuit open.
    const [order, limit] = this.throttle.isOpen ? ['attempts, priority', 1] : ['priority, next_attempt_at', size];
    const fetched = await this.store.read(async (tx) => {
      const due = await tx.sql<DueDelivery>(
        `SELECT * FROM (
           SELECT * FROM deliveries WHERE connector_id = $1 AND next_attempt_at <= now() AND priority <= $2
             AND user_id <> ALL ($3) AND user_id || ' ' || version <> ALL ($4)
             AND EXISTS (SELECT FROM connectors WHERE id = $1 AND updated_at = $5)
           ORDER BY ${order} LIMIT ${limit}
         ) AS due ${WITH_PERSON}`,
        [row.id, isFull ? REVOCATION : RECHECK, busy, inHand, row.updated_at],
      );
      const catalogue = due.length === 0 ? null : await catalogueOf(tx);
      return due.flatMap((delivery) => (catalogue ? { delivery, catalogue, staleAt } : []));
    });
    // An older version may have begun while this was read. Its outcome makes the account due again.
    const begun = new Set([...this.running.keys(), ...this.ended.map(({ delivery }) => delivery.user_id)]);
    const all = new Map([...this.waiting, ...fetched].map((each) => [each.delivery.user_id, each]));
    this.waiting = [...all.values()]
      .filter(({ delivery }) => !begun.has(delivery.user_id))
      .sort((a, b) => a.delivery.priority - b.delivery.priority);
  }

  private startMore(): void {
    while (this.throttle.rest <= 0 && this.running.size < (this.throttle.isOpen ? 1 : this.stored.row.concurrency)) {
      const next = this.waiting.shift();
      if (next === undefined) return;
      if (!isFresh(next)) return this.wake();
      const { user_id } = next.delivery;
      const { id, connector_type } = this.stored.row;
      const work = (): Promise<Attempt> => this.attempt(next);
      const attempt = inSpan(
        `deliver ${connector_type}`,
        { 'tenure.connector_id': id },
        work,
        next.delivery.traceparent ?? undefined,
      );
      this.running.set(
        user_id,
        attempt.then(
          (outcome) => this.end(outcome),
          (error: unknown) => this.putOff(user_id, error),
        ),
      );
    }
  }

  /** What is stored of this account cannot be used. It stays due, and keeps its place for a while so that it is not fetched again at once. */
  private async putOff(userId: string, error: unknown): Promise<void> {
    const { tenant_id, id } = this.stored.row;
    await this.tenants.stall(tenant_id, `${id} ${userId}`, 'work_stalled', error).catch(() => undefined);
    await pause(SECOND);
    this.running.delete(userId);
  }

  /** A failure at the target is an outcome, and is not thrown. */
  private async attempt({ delivery, catalogue }: Fetched): Promise<Attempt> {
    const { session } = this;
    const { receiver } = this.connector;
    const goal = goalOf(delivery, this.shaper.keeping(delivery.kept_templates), catalogue);
    const attempt = newAttempt(delivery, goal, session !== undefined || receiver?.isActive !== undefined);
    if (delivery.purpose === 'change' && delivery.digest === digestOf(goal)) return attempt;
    const work = session
      ? deliver(session, attempt)
      : notify(present(receiver, 'the receiver'), attempt, this.stored.row.mode, catalogue);
    attempt.outcome = await work.catch((error: unknown): Outcome => ({ type: 'failed', error }));
    return attempt;
  }

  private end(attempt: Attempt): void {
    const { user_id } = attempt.delivery;
    const error = errorOf(attempt);
    if (isNewsOfTarget(attempt)) this.throttle.note(error);
    if (failureOf(error).timedOut) this.doubted.add(user_id);
    this.running.delete(user_id);
    this.ended.push(attempt);
    this.startMore();
    this.wake();
  }

  private async record(): Promise<void> {
    const attempts = [...this.ended];
    this.pace = attempts.length;
    if (attempts.length === 0) return;
    const { row, notes, credentials } = this.stored;
    const last = attempts.findLast((attempt) => isNewsOfTarget(attempt) && !failureOf(errorOf(attempt)).isolated);
    await this.store.write(async (author) => {
      const { tx } = author;
      await recordAttempts(author, this.stored, attempts, this.doubted);
      await tx.sql(
        `UPDATE connector_states SET circuit = $2, notes = $3
         WHERE id = $1 AND EXISTS (SELECT FROM connectors WHERE id = $1 AND updated_at = $4)`,
        [row.id, this.throttle.isOpen ? 'open' : 'closed', notes, row.updated_at],
      );
      if (last)
        await noteHealth(tx, row, last.outcome.type === 'done' ? null : describeFailure(errorOf(last), credentials));
    });
    this.ended = this.ended.slice(attempts.length);
    for (const { outcome, delivery } of attempts) if (outcome.type === 'done') this.doubted.delete(delivery.user_id);
    if (last) await this.noteHanging(last);
  }

  /** A single slow call is no hang. The stall has to outlast the longest wait between two attempts. */
  private async noteHanging(last: Attempt): Promise<void> {
    const { tenant_id, id } = this.stored.row;
    const error = errorOf(last);
    if (!failureOf(error).timedOut) await this.tenants.clear(tenant_id, `${id} calls`);
    else if (last.delivery.attempts > 0 || this.throttle.isOpen) {
      const cause = new Error('The target does not answer in time.');
      await this.tenants.stall(tenant_id, `${id} calls`, 'connector_hanging', cause, 30 * MINUTE);
    }
  }
}
