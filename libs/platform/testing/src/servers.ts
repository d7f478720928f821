import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, kafkaRunner, startEmbeddedPostgres, startLocalKafka } from '@tenure/platform/servers';

// Each server comes from a setting if there is one, else from testcontainers where Docker runs, else from a binary.

export function scratchDirectory(stack) {
  const path = mkdtempSync(join(tmpdir(), 'tenure-test-'));
  chmodSync(path, 0o755);
  stack.defer(() => rmSync(path, { recursive: true, force: true }));
  return path;
}

export async function providePostgres(stack) {
  if (process.env.TENURE_TEST_DATABASE_URL) return process.env.TENURE_TEST_DATABASE_URL;
  if ((await kafkaRunner()) === 'docker') {
    const { GenericContainer, Wait } = await import('testcontainers');
    const container = await new GenericContainer('postgres:18')
      .withEnvironment({ POSTGRES_PASSWORD: 'tenure' })
      .withCommand(['postgres', '-c', 'max_connections=300'])
      .withExposedPorts(5432)
      .withWaitStrategy(Wait.forLogMessage(/ready to accept connections/, 2))
      .start();
    stack.defer(() => container.stop());
    return `postgres://postgres:tenure@${container.getHost()}:${container.getMappedPort(5432)}/postgres`;
  }
  const postgres = await startEmbeddedPostgres({ dataDir: scratchDirectory(stack) });
  stack.defer(() => postgres.stop());
  return postgres.url;
}

/** Null where there is neither Docker nor Java with Maven. */
export async function provideKafka(stack) {
  if (process.env.TENURE_TEST_KAFKA_BROKERS) return process.env.TENURE_TEST_KAFKA_BROKERS;
  const runner = await kafkaRunner();
  if (runner === null) return null;
  if (runner === 'docker') {
    const { KafkaContainer } = await import('@testcontainers/kafka');
    const container = await new KafkaContainer('confluentinc/cp-kafka:8.0.0').withKraft().start();
    stack.defer(() => container.stop());
    return `${container.getHost()}:${container.getMappedPort(9093)}`;
  }
  const kafka = await startLocalKafka({ port: await freePort(), dataDir: scratchDirectory(stack) });
  stack.defer(() => kafka.stop());
  return kafka.brokers.join(',');
}
