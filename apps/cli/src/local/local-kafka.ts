import type { Settings } from '@tenure/platform/runtime';
import { type LocalKafka, startLocalKafka } from '@tenure/platform/servers';

export async function runKafka(
  { kafkaPort: port, dataDir }: Settings,
  stack: AsyncDisposableStack,
): Promise<LocalKafka> {
  console.log('Starting Kafka. The first time, this fetches it.');
  const kafka = await startLocalKafka({ port, dataDir });
  stack.defer(() => kafka.stop());
  console.log(`Kafka is ready: TENURE_KAFKA_BROKERS=${kafka.brokers.join(',')}`);
  return kafka;
}
