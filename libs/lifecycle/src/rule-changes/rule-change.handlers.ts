import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { announceRuleChanges } from '@tenure/policies/contract';
import { startReevaluations } from './start-reevaluations';

@Controller()
export class RuleChangeHandlers {
  constructor(private readonly database: Database) {}

  @Answers(announceRuleChanges)
  async start({ context }: Command<null>): Promise<null> {
    await this.database.write(context.tenantId, startReevaluations);
    return null;
  }
}
