export { Bus, RESPONDERS, route, type Command, type Route } from './bus';
export { EmbeddedBus } from './embedded/embedded-bus';
export type { Storage } from './storage';
export { deploymentTopics, ensureDeploymentTopics } from './kafka/deployment-topics';
export { KafkaBus } from './kafka/kafka-bus';
export { kafkaClient } from './kafka/kafka-client';
export { Answers, BusTransport, ping } from './nest/bus-transport';
export {
  LARGEST_RECORD,
  tenantTopics,
  type IncomingBatch,
  type IncomingRecord,
  type OutgoingRecord,
  type PublicTopics,
  type Subscription,
} from './public-topics';
export { TenantInbox } from './tenant-inbox';
export { consumerLags } from './consumer-lag';
export { BATCH_STATUSES, skipBatch, WaitingBatch } from './waiting-batches';
