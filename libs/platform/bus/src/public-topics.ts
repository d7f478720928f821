import type { Settings } from '@tenure/platform/runtime';

export type TopicLayout = Pick<Settings['kafka'], 'topicPrefix' | 'partitions' | 'retention'>;

export interface Topic {
  name: string;
  partitions: number;
  config?: Record<string, string>;
  /** Only for topics that Tenure alone reads, since not every client knows LZ4. */
  compressed?: boolean;
}

export interface OutgoingRecord {
  key: Buffer | string | null;
  value: Buffer | string | null;
  headers?: Record<string, string>;
}

export interface UnreadableBatch {
  firstOffset: string;
  records: number;
  checksum: number;
  reason: 'too_large' | 'corrupt';
  error: unknown;
}

export interface IncomingRecord {
  key: Buffer | null;
  value: Buffer | null;
  offset: string;
  headers?: Record<string, Buffer | string | (Buffer | string)[] | undefined>;
  /** Set if this is no record, but stands in for a whole batch that ends at `offset`. */
  unreadable?: UnreadableBatch;
}

export interface IncomingBatch {
  topic: string;
  partition: number;
  records: IncomingRecord[];
}

/** Holds up one partition. When it resolves, the same records come again. */
export type Wait = (signal: AbortSignal) => Promise<unknown>;

export type BatchHandler = (batch: IncomingBatch) => Promise<Wait | null>;

export interface Subscription {
  stop(): Promise<void>;
}

/** The Kafka topics that other people's programs read and write. */
export interface PublicTopics {
  ofTenant(tenantId: string): Record<TenantTopic, Topic>;
  /** Creates the tenant's topics, unless that is left to the operator. */
  provide(tenantId: string): Promise<void>;
  /** Leaves out the tenants whose topics the operator has yet to create. */
  provided(tenantIds: string[]): Promise<string[]>;
  /** Resolves once the broker has acknowledged all of them. */
  publish(topic: Topic, records: OutgoingRecord[]): Promise<void>;
  /**
   * From the oldest record on. A batch counts as read once the handler has answered null; until then it comes again.
   * The stand-in for an unreadable batch comes alone.
   * @param companions are created with the topics, also when the broker turns out to have been emptied
   */
  consume(group: string, topics: Topic[], companions: Topic[], handle: BatchHandler): Subscription;
}

export const LARGEST_RECORD = 16 * 1024 * 1024;
export const ROOMY = { 'max.message.bytes': String(LARGEST_RECORD) };

export type TenantTopic =
  'hrEvents' | 'deadHrEvents' | 'provisioningCommands' | 'provisioningResults' | 'deadProvisioningResults';

export function tenantTopics(
  tenantId: string,
  { topicPrefix, partitions, retention }: TopicLayout,
): Record<TenantTopic, Topic> {
  const topic = (suffix: string, count: number, config: Topic['config'] = {}): Topic => ({
    name: `${topicPrefix}.${tenantId}.${suffix}`,
    partitions: count,
    config: retention === null ? config : { ...config, 'retention.ms': String(retention) },
  });
  return {
    hrEvents: topic('hr-events', partitions),
    // A dead letter is larger than the record it carries, which may itself have arrived compressed.
    deadHrEvents: topic('hr-events.dead', 1, ROOMY),
    provisioningCommands: topic('provisioning-commands', partitions, ROOMY),
    provisioningResults: topic('provisioning-results', 1),
    deadProvisioningResults: topic('provisioning-results.dead', 1, ROOMY),
  };
}
