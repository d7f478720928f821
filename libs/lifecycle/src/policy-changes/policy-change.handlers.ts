import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { announcePolicyChange, type PolicyChange } from '@tenure/policies/contract';
import { startReevaluation } from './reevaluation';

@Controller()
export class PolicyChangeHandlers {
  constructor(private readonly database: Database) {}

  @Answers(announcePolicyChange)
  async start({ context, payload }: Command<PolicyChange>): Promise<null> {
    await this.database.write(context.tenantId, (tx) => startReevaluation(tx, payload, context.actor));
    return null;
  }
}
