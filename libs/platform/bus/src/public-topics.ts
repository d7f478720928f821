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

export interface IncomingRecord {
  key: Buffer | null;
  value: Buffer | null;
  offset: string;
  headers?: Record<string, Buffer | string | (Buffer | string)[] | undefined>;
}

export interface IncomingBatch {
  topic: string;
  partition: number;
  records: IncomingRecord[];
}

export interface Subscription {
  stop(): Promise<void>;
}

/** The Kafka topics that other people's programs read and write. */
export interface PublicTopics {
  ensure(topics: Topic[]): Promise<void>;
  /** Resolves once the broker has acknowledged all of them. */
  publish(topic: Topic, records: OutgoingRecord[]): Promise<void>;
  /**
   * From the oldest record on. A batch counts as read once the handler has resolved; until then it comes again.
   * @param companions are created with the topics, also when the broker turns out to have been emptied
   */
  consume(
    group: string,
    topics: Topic[],
    companions: Topic[],
    handle: (batch: IncomingBatch) => Promise<void>,
  ): Subscription;
}

export const LARGEST_RECORD = 16 * 1024 * 1024;
export const ROOMY = { 'max.message.bytes': String(LARGEST_RECORD) };

export type TenantTopic =
  'hrEvents' | 'deadHrEvents' | 'provisioningCommands' | 'provisioningResults' | 'deadProvisioningResults';

export function tenantTopics(tenantId: string): Record<TenantTopic, Topic> {
  return {
    hrEvents: { name: `tenure.${tenantId}.hr-events`, partitions: 3 },
    // A dead letter is larger than the record it carries, which may itself have arrived compressed.
    deadHrEvents: { name: `tenure.${tenantId}.hr-events.dead`, partitions: 1, config: ROOMY },
    provisioningCommands: { name: `tenure.${tenantId}.provisioning-commands`, partitions: 3, config: ROOMY },
    provisioningResults: { name: `tenure.${tenantId}.provisioning-results`, partitions: 1 },
    deadProvisioningResults: { name: `tenure.${tenantId}.provisioning-results.dead`, partitions: 1, config: ROOMY },
  };
}
