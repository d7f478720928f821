import { Module } from '@nestjs/common';
import { CommandsController } from './commands/commands.controller';

import { OutboxController } from './mail/outbox.controller';

@Module({ controllers: [CommandsController, OutboxController] })
export class ProvisioningApi {}
