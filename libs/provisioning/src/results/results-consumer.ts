import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Bus, TenantInbox } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { recordData } from '@tenure/platform/http';
import { answerOf } from '@tenure/platform/runtime';
import { takeResults } from './take-results';

@Injectable()
export class ResultsConsumer implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly inbox: TenantInbox;

  constructor(bus: Bus, database: Database, journal: Journal) {
    this.inbox = new TenantInbox(bus, database, {
      group: 'provisioning-results',
      topic: 'provisioningResults',
      dead: 'deadProvisioningResults',
      async take(tenantId, { records }) {
        const read = await Promise.all(records.map(({ value }) => answerOf(() => Promise.resolve(recordData(value)))));
        const results = read.map((answer) => ('result' in answer ? answer.result : null));
        const refusals = await database.write(tenantId, (tx) =>
          takeResults({ tx, journal, actor: { type: 'feed', id: 'provisioning-results' } }, results),
        );
        return read.map((answer, index) => {
          const error = 'refusal' in answer ? answer.refusal.message : refusals[index];
          return error ? { code: 'invalid_input', error } : null;
        });
      },
    });
  }

  onApplicationBootstrap(): void {
    this.inbox.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.inbox.stop();
  }
}
