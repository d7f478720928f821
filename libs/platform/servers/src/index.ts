export { kafkaRunner } from './kafka/kafka-runner';
export { startLocalKafka, type LocalKafka } from './kafka/local-kafka';
export { attachEmbeddedPostgres, startEmbeddedPostgres, type EmbeddedPostgres } from './postgres/embedded-postgres';
export { fillOnce, userCache } from './processes/cache';
export { freePort } from './processes/ports';
