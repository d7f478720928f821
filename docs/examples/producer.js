// Publishes one made-up joiner: TENURE_KAFKA_BROKERS=127.0.0.1:9092 node producer.js TENANT_ID
import kafkajs from 'kafkajs';

const kafka = new kafkajs.Kafka({ brokers: process.env.TENURE_KAFKA_BROKERS.split(',') });
const producer = kafka.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });

// Tenure applies each source and id once, so it is safe to send an event again.
const event = {
  id: 'e-1',
  source: 'example',
  type: 'joiner',
  person_id: '10001',
  effective_at: '2024-03-15',
  attributes: { email: 'sam@example.com', department: 'Sales' },
};

await producer.connect();
await producer.send({
  topic: `tenure.${process.argv[2]}.hr-events`,
  messages: [{ key: event.person_id, value: JSON.stringify(event) }],
});
await producer.disconnect();
