import { randomUUID } from 'node:crypto';
import kafkajs from 'kafkajs';
import { kafkaClient } from '@tenure/platform/bus';

/** An HR system and a consumer of commands, as outsiders would write them. */
export class KafkaPeer {
  kafka;
  producer;
  connected;

  constructor(
    brokers,
    public stack,
  ) {
    this.kafka = kafkaClient(brokers.split(','));
  }

  async connect() {
    this.producer = this.kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
    this.stack.defer(() => this.producer.disconnect());
    await this.producer.connect();
  }

  async send(topic, messages, compression = 'None') {
    await (this.connected ??= this.connect());

    for (let start = 0; start < messages.length; start += 1000) {
      await this.producer.send({
        topic,
        messages: messages.slice(start, start + 1000),
        compression: kafkajs.CompressionTypes[compression],
      });
    }
  }

  publishHr(tenant, events, compression = undefined) {
    const messages = events.map((event) => ({ key: event.person_id, value: JSON.stringify(event) }));
    return this.send(`tenure.${tenant.id}.hr-events`, messages, compression);
  }

  /** A list that fills with the topic's records, from its oldest on. */
  async follow(topic, onRecord = () => {}) {
    const records = [];
    const consumer = this.kafka.consumer({ groupId: randomUUID(), maxWaitTimeInMs: 200 });
    this.stack.defer(() => consumer.disconnect());
    await consumer.connect();
    await consumer.subscribe({ topic, fromBeginning: true });
    await consumer.run({
      autoCommit: false,
      eachBatch: async ({ batch }) => {
        for (const { key, value, headers } of batch.messages) {
          const text = Object.fromEntries(Object.entries(headers).map(([name, bytes]) => [name, String(bytes)]));
          records.push({ key: key && String(key), value: value && String(value), headers: text });
          onRecord(records.at(-1));
        }
      },
    });
    return records;
  }
}
