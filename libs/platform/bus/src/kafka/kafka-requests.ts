import { affectsAllTenants } from '@tenure/platform/database';
import {
  type Answer,
  type Instant,
  type Key,
  log,
  newId,
  sealJson,
  SECOND,
  unavailable,
  unsealJson,
} from '@tenure/platform/runtime';
import type { Command, Dispatch, Responder, Route } from '../bus';
import type { IncomingRecord } from '../public-topics';
import type { KafkaTopics } from './kafka-topics';
import type { SupervisedConsumer } from './supervised-consumer';

interface Request {
  id: string;
  deadline: Instant;
  name: string;
  command: Command<unknown>;
}

/** `failed` is a fault, which the sender throws as it would on the embedded bus. */
type Reply = Answer<unknown> | { failed: true };

/**
 * A request that fails is not answered, so that its sender tries again. Background work is told at once instead: it has
 * its own retries, and would take the silence for an outage while other tenants waited.
 */
function replyToFault({ name, command: { context } }: Request, err: unknown): Reply {
  if (context.actor.type !== 'system' || affectsAllTenants(err)) throw err;
  log.error({ err, request: name, tenant_id: context.tenantId }, 'A request failed');
  return { failed: true };
}

/** Request and reply over Kafka. A rebalance can lose either, so a request is sent again until its deadline. */
export class KafkaRequests {
  private readonly waiting = new Map<string, (reply: Reply) => void>();
  private readonly running = new Map<string, Promise<void>>();
  private replyConsumer: SupervisedConsumer | null = null;
  private closed = false;

  constructor(
    private readonly topics: KafkaTopics,
    private readonly key: Key,
  ) {}

  async send(route: Route<never, unknown>, command: Command<unknown>, patience: number): Promise<Answer<unknown>> {
    const id = newId();
    const context = { ...command.context, requestId: route.repeatable ? null : (command.context.requestId ?? id) };
    const request: Request = {
      id,
      deadline: Date.now() + patience,
      name: route.name,
      command: { ...command, context },
    };
    const record = { key: context.tenantId, value: sealJson(this.key, request, 'request') };
    const { promise, resolve, reject } = Promise.withResolvers<Reply>();
    let trouble = 'Kafka cannot be reached.';
    let resend: NodeJS.Timeout | undefined;
    const attempt = async (interval: number): Promise<void> => {
      if (!this.waiting.has(id)) return;
      try {
        await this.topics.publish(this.topics.internal.requests(route.service), [record]);
        trouble = `The ${route.service} service did not answer in time.`;
      } catch (err) {
        log.warn({ err, request: route.name }, 'A request could not be sent');
      }
      if (this.waiting.has(id)) resend = setTimeout(() => void attempt(Math.min(2 * interval, 4 * SECOND)), interval);
    };
    const expiry = setTimeout(() => reject(unavailable(trouble)), patience);
    this.waiting.set(id, resolve);
    void this.hearReplies().joined.then(() => attempt(SECOND));
    const reply = await promise.finally(() => {
      this.waiting.delete(id);
      clearTimeout(expiry);
      clearTimeout(resend);
    });
    if ('failed' in reply) throw new Error(`${route.name} failed. The ${route.service} service's log says why.`);
    return reply;
  }

  serve(service: Responder, dispatch: Dispatch): void {
    this.topics.startConsumer({
      groupId: `requests.${service}`,
      topics: [this.topics.internal.requests(service)],
      durable: false,
      // Not awaited: requests that run side by side share a commit.
      handle: ({ records }) => records.forEach((record) => this.accept(record, dispatch)),
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    const refusal = unavailable('This service is stopping.').toRefusal();
    for (const resolve of this.waiting.values()) resolve({ refusal });
    await Promise.all(this.running.values());
  }

  private accept({ value }: IncomingRecord, dispatch: Dispatch): void {
    const request = this.open(value, 'request') as Request | null;
    if (request === null || this.closed || request.deadline < Date.now() || this.running.has(request.id)) return;
    const { id, name, command } = request;
    const work = dispatch(name, command)
      .catch((error: unknown) => replyToFault(request, error))
      .then((answer) =>
        this.topics.publish(this.topics.internal.replies, [{ key: id, value: sealJson(this.key, answer, id) }]),
      )
      .catch((err: unknown) => log.error({ err, request: name }, 'A request failed; its sender will try again'))
      .finally(() => this.running.delete(id));
    this.running.set(id, work);
  }

  /** Each process hears every reply, in a group of its own, and opens those that it waits for. */
  private hearReplies(): SupervisedConsumer {
    return (this.replyConsumer ??= this.topics.startConsumer({
      groupId: `replies.${newId()}`,
      topics: [this.topics.internal.replies],
      durable: false,
      handle: ({ records }) => {
        for (const { key, value } of records) {
          const id = String(key);
          const answer = this.waiting.has(id) ? this.open(value, id) : null;
          if (answer !== null) this.waiting.get(id)?.(answer as Reply);
        }
      },
    }));
  }

  private open(value: Buffer | null, context: string): unknown {
    try {
      return value && unsealJson(this.key, value, context);
    } catch {
      log.warn('A record on an internal topic was not sealed with this master key, and is ignored');
      return null;
    }
  }
}
