import { setTimeout as pause } from 'node:timers/promises';
import type { Admin } from 'kafkajs';
import { invalid, messageOf, SECOND, type Settings } from '@tenure/platform/runtime';
import type { Topic } from '../public-topics';

const CREATION_TIME = 20 * SECOND;

/** kafkajs gathers the broker's answer for each topic under one message that says nothing. */
function explainRefusal(error: unknown): unknown {
  const { errors = [] } = error as { errors?: (Error & { type?: string; topic?: string })[] };
  const refusal = errors.find(({ type }) => type !== 'TOPIC_ALREADY_EXISTS');
  if (refusal === undefined) return error;
  const reason = `Kafka refused to create ${refusal.topic ?? 'a topic'}: ${messageOf(refusal)}`;
  if (refusal.type === 'INVALID_REPLICATION_FACTOR') return invalid('TENURE_KAFKA_REPLICATION', reason);
  if (refusal.type === 'TOPIC_AUTHORIZATION_FAILED') return invalid('TENURE_KAFKA_USERNAME', `lacks an ACL. ${reason}`);
  return new Error(reason, { cause: error });
}

async function awaitLeaders(admin: Admin, names: string[]): Promise<void> {
  for (const deadline = Date.now() + CREATION_TIME; Date.now() < deadline; await pause(25)) {
    const existing = new Set(await admin.listTopics());
    if (!names.every((name) => existing.has(name))) continue;
    // Another broker may answer this, and not have heard of them yet.
    const metadata = await admin.fetchTopicMetadata({ topics: names }).catch(() => null);
    if (metadata?.topics.every(({ partitions }) => partitions.every(({ leader }) => leader >= 0))) return;
  }
  throw new Error(`Kafka did not get ${names.join(', ')} ready in time.`);
}

/** Resolves once all of the topics exist. One that existed already is left as it is. */
export async function createMissingTopics(
  admin: Admin,
  topics: Topic[],
  { createsTopics, replication }: Settings['kafka'],
): Promise<void> {
  const existing = new Set(await admin.listTopics());
  const missing = topics.filter(({ name }) => !existing.has(name));
  const names = missing.map(({ name }) => name);
  if (missing.length === 0) return;
  if (!createsTopics) {
    throw invalid(
      'TENURE_KAFKA_CREATE_TOPICS',
      `is false, and Kafka shows no ${names.join(', ')}. \`tenure migrate --list-topics\` says what to create`,
    );
  }
  try {
    await admin.createTopics({
      // kafkajs's own wait does not retry the error that a KRaft broker gives for a topic it has yet to hear of.
      waitForLeaders: false,
      topics: missing.map(({ name, partitions, config = {} }) => ({
        topic: name,
        numPartitions: partitions,
        replicationFactor: replication ?? -1,
        configEntries: Object.entries(config).map(([key, value]) => ({ name: key, value })),
      })),
    });
  } catch (error) {
    throw explainRefusal(error);
  }
  await awaitLeaders(admin, names);
}
