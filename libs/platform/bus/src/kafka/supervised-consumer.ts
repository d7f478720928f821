import { setTimeout as pause } from 'node:timers/promises';
import type { Consumer, EachBatchPayload, Kafka } from 'kafkajs';
import { Loop, messageOf, MINUTE, runsOf, SECOND, watched } from '@tenure/platform/runtime';
import { forgetLag, noteLag } from '../consumer-lag';
import type { BatchHandler, IncomingBatch, IncomingRecord, Subscription, Topic, Wait } from '../public-topics';

const HEARTBEAT = SECOND;
const MOST_AT_ONCE = 500;
/** Joining proves nothing after a crash, since the same batch may bring the next one. It counts as failing this much longer. */
const PROBATION = 5 * SECOND;

/** A durable consumer starts at the oldest record and commits its offsets. Any other reads only what is new. */
export type ConsumerSpec = { groupId: string; topics: Topic[]; companions?: Topic[] } & (
  { durable: true; handle: BatchHandler } | { durable: false; handle(batch: IncomingBatch): Promise<void> | void }
);

/** The stand-in for an unreadable batch is always the last of a fetch, and makes a run of its own. */
function runsToHandle(records: IncomingRecord[]): IncomingRecord[][] {
  if (records.at(-1)?.unreadable === undefined) return runsOf(records, MOST_AT_ONCE);
  return [...runsOf(records.slice(0, -1), MOST_AT_ONCE), records.slice(-1)];
}

/** kafkajs gives up after some errors and leaves a process that consumes nothing. This always starts again. */
export class SupervisedConsumer implements Subscription {
  /** Resolves when it has first joined its group. */
  readonly joined: Promise<void>;
  private readonly onJoin: () => void;
  private readonly loop: Loop;
  private consumer: Consumer | null = null;
  private crash: Error | null = null;
  private ended = new AbortController();
  private quietRetries = 20;

  constructor(
    private readonly kafka: Kafka,
    private readonly spec: ConsumerSpec,
    private readonly createTopics: (topics: Topic[]) => Promise<void>,
  ) {
    const { promise, resolve } = Promise.withResolvers<undefined>();
    this.joined = promise;
    this.onJoin = (): void => resolve(undefined);
    this.loop = new Loop(`consumer ${spec.groupId}`, () => this.keepRunning()).start();
  }

  async stop(): Promise<void> {
    this.ended.abort();
    await this.loop.stop();
    await this.disconnect();
  }

  private async keepRunning(): Promise<number> {
    try {
      if (this.consumer === null) {
        const { signal } = (this.ended = new AbortController());
        const hasCrashed = this.crash !== null;
        await this.start();
        if (hasCrashed) await pause(PROBATION, undefined, { signal }).catch(() => undefined);
      }
      if (this.crash !== null) throw this.crash;
      return MINUTE;
    } catch (error) {
      await this.disconnect();
      // A new broker takes a moment to load its coordinator, which is no failure.
      if (/coordinator is (loading|not available)/.test(messageOf(error)) && this.quietRetries-- > 0) return 250;
      throw error;
    }
  }

  private async start(): Promise<void> {
    const { groupId, topics, companions = [], durable } = this.spec;
    await this.createTopics([...topics, ...companions]);
    const consumer = this.kafka.consumer({
      groupId,
      // A killed member holds up its group for this long. It is the least that brokers allow by default.
      sessionTimeout: 6 * SECOND,
      heartbeatInterval: HEARTBEAT,
      maxWaitTimeInMs: 500,
      allowAutoTopicCreation: false,
      retry: { initialRetryTime: 100, maxRetryTime: 1000, retries: 3, restartOnFailure: () => Promise.resolve(false) },
    });
    this.consumer = consumer;
    this.crash = null;
    consumer.on(consumer.events.GROUP_JOIN, this.onJoin);
    consumer.on(consumer.events.GROUP_JOIN, () => forgetLag(groupId));
    consumer.on(consumer.events.CRASH, ({ payload }) => {
      if (this.consumer !== consumer) return;
      this.crash = payload.error;
      this.ended.abort();
      this.loop.wake();
    });
    await consumer.connect();
    await consumer.subscribe({ topics: topics.map(({ name }) => name), fromBeginning: durable });
    await consumer.run({
      autoCommit: durable,
      eachBatchAutoResolve: !durable,
      partitionsConsumedConcurrently: durable ? 6 : 1,
      eachBatch: (payload) => this.deliver(payload),
    });
  }

  private async deliver(payload: EachBatchPayload): Promise<void> {
    const { topic, partition, messages } = payload.batch;
    const { spec } = this;
    if (!spec.durable) return spec.handle({ topic, partition, records: messages });
    // The handler may wait for the database for longer than the session lasts.
    const pulse = setInterval(() => void payload.heartbeat().catch(() => undefined), HEARTBEAT);
    let behind = Number(payload.batch.offsetLag()) + messages.length;
    try {
      for (const records of runsToHandle(messages)) {
        if (!payload.isRunning() || payload.isStale()) return;
        noteLag(spec.groupId, `${topic} ${partition}`, behind);
        const wait = await watched(this.loop, () => spec.handle({ topic, partition, records }));
        if (wait !== null) return this.holdPartition(payload, wait);
        noteLag(spec.groupId, `${topic} ${partition}`, (behind -= records.length));
        for (const { offset } of records) payload.resolveOffset(offset);
      }
      // Transaction markers at the batch's end have offsets too.
      payload.resolveOffset(payload.batch.lastOffset());
    } finally {
      clearInterval(pulse);
    }
  }

  /** The other partitions go on meanwhile. A wait that fails only ends early. */
  private holdPartition(payload: EachBatchPayload, wait: Wait): void {
    const resume = payload.pause();
    void wait(this.ended.signal).then(resume, resume);
  }

  private async disconnect(): Promise<void> {
    const { consumer } = this;
    this.consumer = null;
    await consumer?.disconnect().catch(() => undefined);
  }
}
