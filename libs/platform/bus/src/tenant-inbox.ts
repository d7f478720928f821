import { Database } from '@tenure/platform/database';
import { Loop, present, SECOND } from '@tenure/platform/runtime';
import { Bus } from './bus';
import {
  LARGEST_RECORD,
  type IncomingBatch,
  type IncomingRecord,
  type OutgoingRecord,
  type PublicTopics,
  type Subscription,
  type TenantTopic,
} from './public-topics';

export interface Inbox {
  group: string;
  topic: TenantTopic;
  dead: TenantTopic;
  /** Answers, for each record, why it cannot be used, or null. */
  take(tenantId: string, batch: IncomingBatch): Promise<({ code: string; error: string } | null)[]>;
}

/** The record as it came, so that it can be mended and sent again, with the reason in its headers. */
function deadLetter(
  { topic, partition }: IncomingBatch,
  { key, value, offset }: IncomingRecord,
  code: string,
  reason: string,
): OutgoingRecord {
  // Unpacked, a record can outgrow what the topic takes, and would then block its partition.
  const cut = (bytes: Buffer | null): Buffer | null => bytes?.subarray(0, LARGEST_RECORD / 4) ?? null;
  return {
    key: cut(key),
    value: cut(value),
    headers: { reason, code, original_topic: topic, original_partition: String(partition), original_offset: offset },
  };
}

/** Reads one topic of every tenant. An offset is committed once its record is stored or its dead letter is sent. */
export class TenantInbox {
  private readonly loop: Loop | null;
  private subscription: Subscription | null = null;
  private tenantsByTopic = new Map<string, string>();

  constructor(
    { topics }: Bus,
    private readonly database: Database,
    private readonly inbox: Inbox,
  ) {
    this.loop = topics && new Loop(`${inbox.group} topics`, () => this.followTenants(topics));
  }

  start(): void {
    this.loop?.start();
  }

  async stop(): Promise<void> {
    await this.loop?.stop();
    await this.subscription?.stop();
  }

  /** kafkajs settles its topics when it subscribes. The tenants that came since the last look share one resubscription. */
  private async followTenants(topics: PublicTopics): Promise<number> {
    const { group, topic } = this.inbox;
    const rows = await this.database.worker.sql<{ id: string }>('SELECT id FROM tenants');
    const tenants = (await topics.provided(rows.map(({ id }) => id))).map((id) => ({ id, own: topics.ofTenant(id) }));
    if (
      tenants.length !== this.tenantsByTopic.size ||
      tenants.some(({ own }) => !this.tenantsByTopic.has(own[topic].name))
    ) {
      await this.subscription?.stop();
      this.tenantsByTopic = new Map(tenants.map(({ id, own }) => [own[topic].name, id]));
      const others = tenants.flatMap(({ own }) => Object.values(own).filter((each) => each !== own[topic]));
      const read = tenants.map(({ own }) => own[topic]);
      this.subscription =
        read.length === 0 ? null : topics.consume(group, read, others, (batch) => this.take(topics, batch));
    }
    return SECOND;
  }

  private async take(topics: PublicTopics, batch: IncomingBatch): Promise<void> {
    const tenantId = present(this.tenantsByTopic.get(batch.topic), "the topic's tenant");
    const refusals = await this.inbox.take(tenantId, batch);
    const dead = batch.records.flatMap((record, index) => {
      const refusal = refusals[index];
      return refusal ? deadLetter(batch, record, refusal.code, refusal.error) : [];
    });
    await topics.publish(topics.ofTenant(tenantId)[this.inbox.dead], dead);
  }
}
