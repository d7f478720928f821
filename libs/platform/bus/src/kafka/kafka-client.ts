import kafkajs, { type Kafka, type SASLOptions } from 'kafkajs';
import { log, type Settings } from '@tenure/platform/runtime';
import { calmRequestQueue } from './calm-request-queue';
import { registerCodecs } from './compression/register-codecs';
import { useLeanRecords } from './lean-records';
import { containUnreadableBatches } from './unreadable-batches';

export function kafkaClient(brokers: string[], { tls, sasl }: Partial<Settings['kafka']> = {}): Kafka {
  calmRequestQueue();
  registerCodecs();
  useLeanRecords();
  containUnreadableBatches();
  return new kafkajs.Kafka({
    clientId: 'tenure',
    brokers,
    ssl: tls ?? false,
    sasl: (sasl ?? undefined) as SASLOptions | undefined,
    connectionTimeout: 5000,
    retry: { initialRetryTime: 100, maxRetryTime: 2000, retries: 5 },
    logLevel: kafkajs.logLevel.WARN,
    // kafkajs logs every rebalance and retry as an error. What it cannot get past is thrown, and logged by us.
    logCreator: () => (entry) =>
      log.debug({ kafka: entry.namespace, error: entry.log.error as unknown }, entry.log.message),
  });
}
