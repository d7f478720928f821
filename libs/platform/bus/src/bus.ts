import type { Projection } from '@tenure/platform/event-store';
import { derivedId, resultOf, SECOND, type Answer, type CommandContext } from '@tenure/platform/runtime';
import type { PublicTopics } from './public-topics';

/** The services that answer requests. */
export const RESPONDERS = ['policies', 'lifecycle', 'provisioning', 'governance'] as const;
export type Responder = (typeof RESPONDERS)[number];

/** A request that one service answers. */
export interface Route<Payload, Result> {
  service: Responder;
  name: string;
  /** Doing it twice is as good as doing it once, so it needs no receipt. */
  repeatable: boolean;
  /** Never set: it carries the types. */
  signature?: (payload: Payload) => Result;
}

export function route<Payload, Result>(service: Responder, name: string, repeatable = false): Route<Payload, Result> {
  return { service, name: `${service}.${name}`, repeatable };
}

export interface Command<Payload> {
  context: CommandContext;
  payload: Payload;
}

export type Dispatch = (name: string, command: Command<unknown>) => Promise<Answer<unknown>>;

export abstract class Bus {
  /** Null without Kafka. */
  abstract readonly topics: PublicTopics | null;

  /** Throws the service's refusal, or `unavailable` if there is no answer in time. */
  async request<Payload, Result>(
    target: Route<Payload, Result>,
    context: CommandContext,
    payload: Payload,
    patience = 30 * SECOND,
  ): Promise<Result> {
    const { tenantId, actor } = context;
    // One HTTP request may send several commands, and each needs a receipt of its own.
    const requestId =
      target.repeatable || context.requestId === null ? null : derivedId(context.requestId, target.name);
    const answer = await this.send(target, { context: { tenantId, actor, requestId }, payload }, patience);
    return resultOf(answer as Answer<Result>);
  }

  abstract serve(service: Responder, dispatch: Dispatch): void;

  /**
   * Feeds the projection every event after its checkpoint, in order and in batches.
   * @param fromStore for a process that has no use for the events topic: it wrote the events itself, or wants very few
   */
  abstract subscribe(projection: Projection, fromStore?: boolean): void;

  /** Makes this process a candidate for publishing the store's events. */
  abstract relayEvents(): void;

  abstract close(): Promise<void>;

  protected abstract send(
    target: Route<never, unknown>,
    command: Command<unknown>,
    patience: number,
  ): Promise<Answer<unknown>>;
}
