import { setTimeout as pause } from 'node:timers/promises';
import { Database, TenantWork } from '@tenure/platform/database';
import { Loop, MINUTE, present, SECOND } from '@tenure/platform/runtime';
import { Bus } from './bus';
import {
  LARGEST_RECORD,
  type IncomingBatch,
  type IncomingRecord,
  type OutgoingRecord,
  type PublicTopics,
  type Subscription,
  type TenantTopic,
  type UnreadableBatch,
  type Wait,
} from './public-topics';
import { keepBatch, markGone, WaitingBatch } from './waiting-batches';

/** Unpacking an oversized batch is costly, so it is fetched again only this often, in case it has been removed. */
const LOOK_AGAIN = 5 * MINUTE;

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

/**
 * Reads one topic of every tenant. An offset is committed once its record is stored or its dead letter is sent. What
 * cannot be read or stored holds up its own partition, and no other.
 */
export class TenantInbox {
  private readonly loop: Loop | null;
  private readonly tenants: TenantWork;
  /** The partitions that are known to have no waiting batch on record. */
  private readonly flowing = new Set<string>();
  private subscription: Subscription | null = null;
  private tenantsByTopic = new Map<string, string>();

  constructor(
    { topics }: Bus,
    private readonly database: Database,
    private readonly inbox: Inbox,
  ) {
    this.tenants = new TenantWork(database, `consumer ${inbox.group}`);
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
        read.length === 0 ? null : topics.consume(group, read, others, (batch) => this.handle(topics, batch));
    }
    return SECOND;
  }

  private async handle(topics: PublicTopics, batch: IncomingBatch): Promise<Wait | null> {
    const tenantId = present(this.tenantsByTopic.get(batch.topic), "the topic's tenant");
    const [first] = batch.records;
    if (first?.unreadable) return this.awaitSkip(tenantId, batch, first.offset, first.unreadable);
    const taken = await this.tenants.run(tenantId, () => this.take(topics, tenantId, batch), String(batch.partition));
    return taken ? null : (signal): Promise<void> => pause(SECOND, undefined, { signal });
  }

  private async awaitSkip(
    tenantId: string,
    batch: IncomingBatch,
    lastOffset: string,
    unreadable: UnreadableBatch,
  ): Promise<Wait | null> {
    const subject = String(batch.partition);
    this.flowing.delete(`${batch.topic} ${batch.partition}`);
    const { id, status } = await this.database.write(tenantId, (tx) => keepBatch(tx, batch, lastOffset, unreadable));
    if (status === 'skipped') {
      await this.tenants.clear(tenantId, subject);
      return null;
    }
    await this.tenants.stall(tenantId, subject, 'batch_waiting', unreadable.error, 2 * LOOK_AGAIN);
    return async (signal) => {
      for (const until = Date.now() + LOOK_AGAIN; Date.now() < until;) {
        await pause(2 * SECOND, undefined, { signal });
        if ((await this.database.read(tenantId, (tx) => tx.find(WaitingBatch, id)))?.status !== 'waiting') return;
      }
    };
  }

  private async take(topics: PublicTopics, tenantId: string, batch: IncomingBatch): Promise<void> {
    const refusals = await this.inbox.take(tenantId, batch);
    const dead = batch.records.flatMap((record, index) => {
      const refusal = refusals[index];
      return refusal ? deadLetter(batch, record, refusal.code, refusal.error) : [];
    });
    await topics.publish(topics.ofTenant(tenantId)[this.inbox.dead], dead);
    const place = `${batch.topic} ${batch.partition}`;
    if (this.flowing.has(place)) return;
    await this.database.write(tenantId, (tx) => markGone(tx, batch));
    this.flowing.add(place);
  }
}
