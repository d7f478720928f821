import kafkajs, { type Admin, type Kafka, type Producer } from 'kafkajs';
import { messageOf, runsOf, unavailable, type Settings } from '@tenure/platform/runtime';
import {
  tenantTopics,
  type BatchHandler,
  type OutgoingRecord,
  type PublicTopics,
  type Subscription,
  type TenantTopic,
  type Topic,
} from '../public-topics';
import { isBrokerOutage } from './broker-outage';
import { createMissingTopics } from './create-topics';
import type { InternalTopics } from './internal-topics';
import { SupervisedConsumer, type ConsumerSpec } from './supervised-consumer';

const REQUEST_BYTES = 900_000;

function sizeOf({ key, value }: OutgoingRecord): number {
  return Buffer.byteLength(key ?? '') + Buffer.byteLength(value ?? '') + 500;
}

/** One process's producer, admin client and consumers. */
export class KafkaTopics implements PublicTopics {
  private readonly admin: Admin;
  private readonly producer: Producer;
  private readonly known = new Set<string>();
  private readonly consumers = new Set<SupervisedConsumer>();

  constructor(
    private readonly kafka: Kafka,
    readonly internal: InternalTopics,
    private readonly settings: Settings['kafka'],
  ) {
    this.admin = kafka.admin();
    this.producer = kafka.producer({
      createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      allowAutoTopicCreation: false,
    });
  }

  async connect(): Promise<void> {
    await this.admin.connect();
    // A broker that wants SASL lets anyone connect, and hangs up at the first question.
    await this.admin.listTopics();
    await this.producer.connect();
  }

  ofTenant(tenantId: string): Record<TenantTopic, Topic> {
    return tenantTopics(tenantId, this.settings);
  }

  async provide(tenantId: string): Promise<void> {
    if (this.settings.createsTopics) await this.ensure(Object.values(this.ofTenant(tenantId)));
  }

  async provided(tenantIds: string[]): Promise<string[]> {
    if (this.settings.createsTopics) return tenantIds;
    const existing = new Set(await this.admin.listTopics());
    return tenantIds.filter((id) => Object.values(this.ofTenant(id)).every(({ name }) => existing.has(name)));
  }

  async ensure(topics: Topic[]): Promise<void> {
    const unknown = topics.filter(({ name }) => !this.known.has(name));
    if (unknown.length > 0) await this.create(unknown);
  }

  async publish(topic: Topic, records: OutgoingRecord[]): Promise<void> {
    if (records.length === 0) return;
    try {
      await this.ensure([topic]);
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
      throw isBrokerOutage(error) ? unavailable(`Kafka cannot be reached: ${messageOf(error)}`) : error;
    }
  }

  consume(group: string, topics: Topic[], companions: Topic[], handle: BatchHandler): Subscription {
    const consumer = this.startConsumer({ groupId: group, topics, companions, durable: true, handle });
    return { stop: () => consumer.stop().finally(() => this.consumers.delete(consumer)) };
  }

  startConsumer(spec: ConsumerSpec): SupervisedConsumer {
    const groupId = `${this.internal.namespace}.${spec.groupId}`;
    const consumer = new SupervisedConsumer(this.kafka, { ...spec, groupId }, (topics) => this.create(topics));
    this.consumers.add(consumer);
    return consumer;
  }

  async close(): Promise<void> {
    await Promise.all([...this.consumers].map((consumer) => consumer.stop()));
    await Promise.all([this.producer.disconnect(), this.admin.disconnect()]);
  }

  private async create(topics: Topic[]): Promise<void> {
    await createMissingTopics(this.admin, topics, this.settings);
    for (const { name } of topics) this.known.add(name);
  }
}
