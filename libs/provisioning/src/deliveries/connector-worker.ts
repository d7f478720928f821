import { setMaxListeners } from 'node:events';
import { setTimeout as pause } from 'node:timers/promises';
import { describeFailure, type Connector } from '@tenure/connectors/contract';
import { Database } from '@tenure/platform/database';
import { failureOf } from '@tenure/platform/outbound';
import { inSpan, log, Loop, MINUTE, present, SECOND, type Instant } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { ConnectorOpener, type StoredConnector } from '../connectors/connector-opener';
import { deliver, type Attempt } from './deliver';
import { GRANT, REVOCATION } from './delivery';
import { AccountShaper, WITH_PERSON, type DueDelivery, type Wanted } from './desired-account';
import { recordAttempts } from './record-attempts';
import { Throttle } from './throttle';

const MOST_FETCHED = 500;
/** While there is work in hand, outcomes gather for this long before they are written. */
const GATHER = 50;
/** Less than it takes to lose the leadership, so that a process that thaws does not send what another has since overruled. */
const FRESH = 10 * SECOND;

interface Fetched {
  delivery: DueDelivery;
  account: Wanted;
  staleAt: Instant;
}

function isFresh({ staleAt }: Fetched): boolean {
  return Date.now() < staleAt;
}

/** Works through one connector's queue. It shares nothing with the others, so a slow or dead target delays only itself. */
export class ConnectorWorker {
  readonly updatedAt: string;
  lastBusyAt = Date.now();
  private readonly stopping = new AbortController();
  private readonly throttle: Throttle;
  private readonly connector: Connector;
  private readonly loop: Loop;
  private waiting: Fetched[] = [];
  private readonly running = new Map<string, Promise<void>>();
  private ended: Attempt[] = [];
  private readonly doubted = new Set<string>();
  private pace = 0;

  constructor(
    private readonly database: Database,
    private readonly rules: RulesCache,
    private readonly opener: ConnectorOpener,
    private readonly stored: StoredConnector,
  ) {
    const { id, updated_at, requests_per_second, timeout_seconds } = stored.row;
    const { signal } = this.stopping;
    setMaxListeners(0, signal);
    this.updatedAt = updated_at;
    this.throttle = new Throttle(requests_per_second, signal);
    this.connector = opener.open(stored, {
      outbound: opener.outbound,
      signal,
      timeout: timeout_seconds * SECOND,
      call: this.throttle.call.bind(this.throttle),
    });
    this.loop = new Loop(`connector ${id}`, () => this.round()).start();
  }

  wake(): void {
    this.lastBusyAt = Date.now();
    this.loop.wake();
  }

  /** What is under way gets a moment to end. The rest stays due. */
  async stop(): Promise<void> {
    await this.loop.stop();
    this.waiting = [];
    const impatience = setTimeout(() => this.stopping.abort(), 2 * SECOND);
    await Promise.all(this.running.values());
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
    const fetched = await this.database.read(row.tenant_id, async (tx) => {
      const due = await tx.sql<DueDelivery>(
        `SELECT * FROM (
           SELECT * FROM deliveries WHERE connector_id = $1 AND next_attempt_at <= now() AND priority <= $2
             AND user_id <> ALL ($3) AND user_id || ' ' || version <> ALL ($4) ORDER BY ${order} LIMIT ${limit}
         ) AS due ${WITH_PERSON}`,
        [row.id, isFull ? REVOCATION : GRANT, busy, inHand],
      );
      const shaper = due.length === 0 ? null : new AccountShaper(row, (await this.rules.current(tx)).entitlements);
      return due.flatMap((delivery) => (shaper ? { delivery, account: shaper.wanted(delivery), staleAt } : []));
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
      const work = (): Promise<Attempt> =>
        deliver(this.connector, next.delivery, next.account, (accountId) => this.isTaken(user_id, accountId));
      const attempt = inSpan(
        `deliver ${connector_type}`,
        { 'tenure.connector_id': id },
        work,
        next.delivery.traceparent ?? undefined,
      );
      this.running.set(
        user_id,
        attempt.then((outcome) => this.end(outcome)),
      );
    }
  }

  private end(attempt: Attempt): void {
    const {
      delivery: { user_id },
      error,
      skipped,
    } = attempt;
    if (!skipped) this.throttle.note(error);
    if (failureOf(error).timedOut) this.doubted.add(user_id);
    this.running.delete(user_id);
    this.ended.push(attempt);
    this.startMore();
    this.wake();
  }

  private async isTaken(userId: string, accountId: string): Promise<boolean> {
    const { tenant_id, id } = this.stored.row;
    if (this.ended.some(({ account, delivery }) => account.accountId === accountId && !delivery.orphan)) return true;
    const others = 'deliveries WHERE connector_id = $1 AND account_id = $2 AND user_id <> $3 AND NOT orphan';
    return (await this.database.read(tenant_id, (tx) => tx.count(others, [id, accountId, userId]))) > 0;
  }

  private async record(): Promise<void> {
    const attempts = [...this.ended];
    this.pace = attempts.length;
    if (attempts.length === 0) return;
    const { row, notes, credentials } = this.stored;
    const { error } = present(attempts.at(-1), 'an attempt');
    const trouble = error === null || failureOf(error).isolated ? null : describeFailure(error, credentials);
    await this.database.write(row.tenant_id, async (tx) => {
      await recordAttempts(tx, this.opener.journal, this.stored, attempts, this.doubted);
      await tx.sql(
        `UPDATE connector_states SET circuit = $2, last_error = $3, notes = $4, last_success_at = CASE WHEN $5 THEN now() ELSE last_success_at END
         WHERE id = $1 AND EXISTS (SELECT FROM connectors WHERE id = $1 AND updated_at = $6)`,
        [
          row.id,
          this.throttle.isOpen ? 'open' : 'closed',
          trouble,
          notes,
          attempts.some(({ applied_at }) => applied_at !== null),
          row.updated_at,
        ],
      );
    });
    this.ended = this.ended.slice(attempts.length);
    for (const attempt of attempts) if (attempt.error === null) this.doubted.delete(attempt.delivery.user_id);
  }
}
