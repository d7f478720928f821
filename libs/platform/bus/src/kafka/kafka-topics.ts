import { setTimeout as pause } from 'node:timers/promises';
import kafkajs, { type Admin, type Kafka, type Producer } from 'kafkajs';
import { runsOf, SECOND } from '@tenure/platform/runtime';
import type { IncomingBatch, OutgoingRecord, PublicTopics, Subscription, Topic } from '../public-topics';
import { SupervisedConsumer, type ConsumerSpec } from './supervised-consumer';

const REQUEST_BYTES = 900_000;
const CREATION_TIME = 20 * SECOND;

function sizeOf({ key, value }: OutgoingRecord): number {
  return Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + 500;
}

/** One process's producer, admin client and consumers. */
export class KafkaTopics implements PublicTopics {
  private readonly admin: Admin;
  private readonly producer: Producer;
  private readonly known = new Set<string>();
  private readonly consumers = new Set<SupervisedConsumer>();

  /** @param namespace starts the name of each consumer group */
  constructor(
    private readonly kafka: Kafka,
    readonly namespace: string,
  ) {
    this.admin = kafka.admin();
    this.producer = kafka.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
    });
  }

  async connect(): Promise<void> {
    await this.admin.connect();
    await this.producer.connect();
  }

  async ensure(topics: Topic[]): Promise<void> {
    const unknown = topics.filter(({ name }) => !this.known.has(name));
    if (unknown.length > 0) await this.create(unknown);
  }

  async publish(topic: Topic, records: OutgoingRecord[]): Promise<void> {
    if (records.length === 0) return;
    await this.ensure([topic]);
    try {
      for (const messages of runsOf(records, REQUEST_BYTES, sizeOf)) {
        await this.producer.send({
          topic: topic.name,
          messages,
          acks: -1,
          compression: topic.compressed && messages.length > 10 ? kafkajs.CompressionTypes.LZ4 : undefined,
        });
      }
    } catch (error) {
      // The broker may have been emptied.
      this.known.clear();
      throw error;
    }
  }

  consume(
    group: string,
    topics: Topic[],
    companions: Topic[],
    handle: (batch: IncomingBatch) => Promise<void>,
  ): Subscription {
    const consumer = this.startConsumer({ groupId: group, topics, companions, durable: true, handle });
    return { stop: () => consumer.stop().finally(() => this.consumers.delete(consumer)) };
  }

  startConsumer(spec: ConsumerSpec): SupervisedConsumer {
    const groupId = `${this.namespace}.${spec.groupId}`;
    const consumer = new SupervisedConsumer(this.kafka, { ...spec, groupId }, (topics) => this.create(topics));
    this.consumers.add(consumer);
    return consumer;
  }

  async close(): Promise<void> {
    await Promise.all([...this.consumers].map((consumer) => consumer.stop()));
    await Promise.all([this.producer.disconnect(), this.admin.disconnect()]);
  }

  private async create(topics: Topic[]): Promise<void> {
    const existing = new Set(await this.admin.listTopics());
    const missing = topics.filter(({ name }) => !existing.has(name));
    if (missing.length > 0) {
      await this.admin.createTopics({
        // kafkajs's own wait does not retry the error that a KRaft broker gives for a topic it has yet to hear of.
        waitForLeaders: false,
        topics: missing.map(({ name, partitions, config = {} }) => ({
          topic: name,
          numPartitions: partitions,
          configEntries: Object.entries(config).map(([key, value]) => ({ name: key, value })),
        })),
      });
      await this.awaitLeaders(missing.map(({ name }) => name));
    }
    for (const { name } of topics) this.known.add(name);
  }

  private async awaitLeaders(names: string[]): Promise<void> {
    for (const deadline = Date.now() + CREATION_TIME; Date.now() < deadline; await pause(25)) {
      const existing = new Set(await this.admin.listTopics());
      if (!names.every((name) => existing.has(name))) continue;
      const { topics } = await this.admin.fetchTopicMetadata({ topics: names });
      if (topics.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0))) return;
    }
    throw new Error(`Kafka did not get ${names.join(', ')} ready in time.`);
  }
}
