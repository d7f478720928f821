import { Controller } from '@nestjs/common';
import { Answers, type Command } from '@tenure/platform/bus';
import { CommandRunner } from '@tenure/platform/event-store';
import { Operations } from './operation';
import { cancelOperation } from './operation.routes';

@Controller()
export class OperationHandlers {
  constructor(
    private readonly commands: CommandRunner,
    private readonly operations: Operations,
  ) {}

  @Answers(cancelOperation)
  cancel({ context, payload: id }: Command<string>): Promise<null> {
    return this.commands.run(context, async ({ tx }) => {
      await this.operations.cancel(tx, id);
      return null;
    });
  }
}
