import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import type { Answer } from '@tenure/platform/runtime';
import {
  decideIdentities,
  Identities,
  rehearseIdentities,
  wakeIdentities,
  type IdentityCommand,
  type Outcome,
} from './identity.commands';

@Controller()
export class IdentityHandlers {
  constructor(private readonly identities: Identities) {}

  @Answers(decideIdentities)
  decide({ context, payload: commands }: Command<IdentityCommand[]>): Promise<Answer<Outcome>[]> {
    return this.identities.submit({ context, commands });
  }

  @Answers(rehearseIdentities)
  rehearse({ context, payload: commands }: Command<IdentityCommand[]>): Promise<Answer<Outcome>[]> {
    return this.identities.submit({ context, commands, rehearsal: true });
  }

  @Answers(wakeIdentities)
  wake({ context, payload: ids }: Command<string[]>): Promise<Answer<Outcome>[]> {
    return this.identities.submit({ context, commands: ids.map((userId) => ({ type: 'wake', userId })) });
  }
}
