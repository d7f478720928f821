import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Identities } from '@tenure/lifecycle/contract';
import { Bus, type IncomingBatch, type PublicTopics, type Subscription, tenantTopics } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { log, Loop, present, SECOND, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { deadLetter, readHrRecord } from './hr-records';
import { takeHrEvents } from './take-hr-events';

/** Reads every tenant's HR topic. An offset is committed once its event is stored or its dead letter is sent. */
@Injectable()
export class HrTopicsConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private loop: Loop | null = null;
  private subscription: Subscription | null = null;
  private tenantsByTopic = new Map<string, string>();

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly identities: Identities,
  ) {}

  onApplicationBootstrap(): void {
    const { topics } = this.bus;
    if (topics !== null) this.loop = new Loop('HR topics', () => this.followTenants(topics)).start();
  }

  async onModuleDestroy(): Promise<void> {
    await this.loop?.stop();
    await this.subscription?.stop();
  }

  /** kafkajs settles its topics when it subscribes. The tenants that came since the last look share one resubscription. */
  private async followTenants(topics: PublicTopics): Promise<number> {
    const tenants = await this.database.worker.sql<{ id: string }>('SELECT id FROM tenants');
    if (tenants.some(({ id }) => !this.tenantsByTopic.has(tenantTopics(id).hrEvents.name))) {
      await this.subscription?.stop();
      this.tenantsByTopic = new Map(tenants.map(({ id }) => [tenantTopics(id).hrEvents.name, id]));
      const wanted = tenants.map(({ id }) => tenantTopics(id).hrEvents);
      const outbound = tenants.flatMap(({ id }) => [
        tenantTopics(id).deadHrEvents,
        tenantTopics(id).provisioningCommands,
      ]);
      this.subscription = topics.consume('hr-events', wanted, outbound, (batch) => this.take(topics, batch));
    }
    return SECOND;
  }

  private async take(topics: PublicTopics, batch: IncomingBatch): Promise<void> {
    const tenantId = present(this.tenantsByTopic.get(batch.topic), "the topic's tenant");
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    const results = await takeHrEvents(batch.records.map(readHrRecord), 'kafka', (commands) =>
      this.identities.submit({ context, commands }),
    );
    const dead = batch.records.flatMap((record, index) => {
      const result = present(results[index], "the record's result");
      if (result.status === 'rejected') return deadLetter(batch, record, result);
      const { topic, partition } = batch;
      if (result.warnings)
        log.warn({ topic, partition, offset: record.offset, user_id: result.user_id }, result.warnings.join(' '));
      return [];
    });
    await topics.publish(tenantTopics(tenantId).deadHrEvents, dead);
  }
}
