import { setTimeout as pause } from 'node:timers/promises';
import type { Projection } from '@tenure/platform/event-store';
import type { Answer, Key, Settings } from '@tenure/platform/runtime';
import { Bus, type Command, type Dispatch, type Responder, type Route } from '../bus';
import { Follower } from '../follower';
import type { Storage } from '../storage';
import { connectTopics } from './connect-topics';
import { decodeEvent, startRelay } from './kafka-events';
import { KafkaRequests } from './kafka-requests';
import type { KafkaTopics } from './kafka-topics';

const SMALL_FETCH = 200;

export class KafkaBus extends Bus {
  private readonly workers: { stop(): Promise<void> }[] = [];

  private readonly followers: Follower[] = [];

  private constructor(
    private readonly storage: Storage,
    readonly topics: KafkaTopics,
    private readonly requests: KafkaRequests,
  ) {
    super();
  }

  /** @param key seals requests and replies, which carry personal values */
  static async connect(storage: Storage, settings: Settings, key: Key): Promise<KafkaBus> {
    const topics = await connectTopics(storage.database, settings);
    return new KafkaBus(storage, topics, new KafkaRequests(topics, key));
  }

  serve(service: Responder, dispatch: Dispatch): void {
    this.requests.serve(service, dispatch);
  }

  subscribe(projection: Projection, fromStore = false): void {
    const follower = new Follower(this.storage, projection);
    this.workers.push(follower);
    if (fromStore) return this.storage.store.onAppend(() => follower.wake());
    // One consumer serves all of a process's projections, which then share each event's parsing.
    if (this.followers.push(follower) > 1) return;
    this.topics.startConsumer({
      groupId: `projections.${projection.name}`,
      topics: [this.topics.internal.events],
      durable: false,
      handle: async ({ records }) => {
        const events = records.flatMap(({ value }) => decodeEvent(value) ?? []);
        for (const each of this.followers) each.offer(events);
        // A fetch for each event costs the broker and this process more than the event, and the projections would wait anyway.
        const rest = Math.min(...this.followers.map((each) => each.rest));
        if (rest > 0 && records.length < SMALL_FETCH) await pause(rest);
      },
    });
  }

  relayEvents(): void {
    this.workers.push(startRelay(this.storage, this.topics));
  }

  async close(): Promise<void> {
    await Promise.all([this.requests.close(), ...this.workers.map((worker) => worker.stop())]);
    await this.topics.close();
  }

  protected send(target: Route<never, unknown>, command: Command<unknown>, patience: number): Promise<Answer<unknown>> {
    return this.requests.send(target, command, patience);
  }
}
