import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { reviewInactivity } from './activity';
import { InactivityRule } from './inactivity-rule';

@Controller()
export class InactivityHandlers {
  constructor(private readonly rule: InactivityRule) {}

  @Answers(reviewInactivity)
  async review({ context }: Command<null>): Promise<null> {
    await this.rule.review(context.tenantId);
    return null;
  }
}
