const OF_THE_BROKER =
  /^(KafkaJS(Connection|BrokerNotFound|NoBrokerAvailable|RequestTimeout|LockTimeout)|LEADER_NOT_AVAILABLE|NOT_LEADER|NOT_CONTROLLER|NOT_ENOUGH_REPLICAS|REQUEST_TIMED_OUT)/;

/** Whether Kafka itself is in trouble, rather than one topic. kafkajs wraps its errors as it retries. */
export function isBrokerOutage(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const type = 'type' in error ? String(error.type) : '';
  return OF_THE_BROKER.test(error.name) || OF_THE_BROKER.test(type) || isBrokerOutage(error.cause);
}
