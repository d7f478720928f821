import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Identities } from '@tenure/lifecycle/contract';
import { Bus, TenantInbox, type IncomingBatch } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { log, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { DeadLetters } from '../dead-letters/dead-letters';
import { readHrRecord } from './hr-records';
import { takeHrEvents, type Rejection } from './take-hr-events';

@Injectable()
export class HrTopicsConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly inbox: TenantInbox;

  constructor(
    bus: Bus,
    database: Database,
    private readonly identities: Identities,
    private readonly letters: DeadLetters,
  ) {
    this.inbox = new TenantInbox(bus, database, {
      group: 'hr-events',
      topic: 'hrEvents',
      dead: 'deadHrEvents',
      take: this.take.bind(this),
    });
  }

  onApplicationBootstrap(): void {
    this.inbox.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.inbox.stop();
  }

  private async take(tenantId: string, { topic, partition, records }: IncomingBatch): Promise<(Rejection | null)[]> {
    const context = { tenantId, actor: SYSTEM_ACTOR, requestId: null };
    const results = await takeHrEvents(
      records.map(readHrRecord),
      'kafka',
      (commands) => this.identities.submit({ context, commands }),
      (index) => records[index]?.headers?.traceparent?.toString(),
    );
    await this.letters.keep(tenantId, 'kafka', results, (index) => records[index]?.value?.toString() ?? '');
    return results.map((result, index) => {
      if (result.status === 'rejected') return result;
      if (result.warnings)
        log.warn(
          { topic, partition, offset: records[index]?.offset, user_id: result.user_id },
          result.warnings.join(' '),
        );
      return null;
    });
  }
}
