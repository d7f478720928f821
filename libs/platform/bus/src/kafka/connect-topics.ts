import type { Database } from '@tenure/platform/database';
import { type DomainError, invalid, messageOf, type Settings } from '@tenure/platform/runtime';
import { InternalTopics } from './internal-topics';
import { kafkaClient } from './kafka-client';
import { KafkaTopics } from './kafka-topics';

/** kafkajs wraps its errors as it retries, so only the text says what went wrong. */
function blameSetting(error: unknown, { tls, sasl }: Settings['kafka']): DomainError {
  const reason = messageOf(error);
  if (/mechanism/i.test(reason) && !/credentials/i.test(reason)) return invalid('TENURE_KAFKA_SASL_MECHANISM', reason);
  if (/SASL/.test(reason)) return invalid('TENURE_KAFKA_PASSWORD', `the broker refused the sign-in: ${reason}`);
  if (/certificate/i.test(reason)) return invalid('TENURE_KAFKA_CA_FILE', `the broker is not trusted: ${reason}`);
  const manner = `${tls ? 'with' : 'without'} TLS, ${sasl ? 'with' : 'without'} SASL`;
  return invalid('TENURE_KAFKA_BROKERS', `no broker answers (${manner}): ${reason}`);
}

/** Connects and sees to the internal topics, so that a wrong setting stops the start and not some later request. */
export async function connectTopics(database: Database, { kafkaBrokers, kafka }: Settings): Promise<KafkaTopics> {
  const topics = new KafkaTopics(kafkaClient(kafkaBrokers, kafka), await InternalTopics.of(database, kafka), kafka);
  try {
    await topics.connect().catch((error: unknown) => {
      throw blameSetting(error, kafka);
    });
    await topics.ensure(topics.internal.all());
    return topics;
  } catch (error) {
    await topics.close();
    throw error;
  }
}
