import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { accountsProjection } from './accounts/accounts.projection';
import { CommandPublisher } from './commands/command-publisher';

@Module({ providers: [CommandPublisher] })
export class ProvisioningService {}

export const provisioningProjections: Projection[] = [accountsProjection];
