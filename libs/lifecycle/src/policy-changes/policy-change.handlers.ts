import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { announcePolicyChanges } from '@tenure/policies/contract';
import { startReevaluations } from './start-reevaluations';

@Controller()
export class PolicyChangeHandlers {
  constructor(private readonly database: Database) {}

  @Answers(announcePolicyChanges)
  async start({ context }: Command<null>): Promise<null> {
    await this.database.write(context.tenantId, startReevaluations);
    return null;
  }
}
