import { Controller } from '@nestjs/common';
import { startOperation, type NewOperation } from '@tenure/operations/contract';
import { Answers, type Command } from '@tenure/platform/bus';
import { CommandRunner } from '@tenure/platform/event-store';
import { startImport } from './import.routes';

@Controller()
export class ImportHandlers {
  constructor(private readonly commands: CommandRunner) {}

  @Answers(startImport)
  start({ context, payload: operation }: Command<NewOperation>): Promise<string> {
    return this.commands.run(context, async ({ tx }) => {
      await startOperation(tx, operation);
      return operation.id;
    });
  }
}
