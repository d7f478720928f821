import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { accountsProjection } from './accounts/accounts.projection';
import { CommandPublisher } from './commands/command-publisher';
import { MailSender } from './mail/mail-sender';
import { mailProjection } from './mail/notices';

@Module({ providers: [CommandPublisher, MailSender] })
export class ProvisioningService {}

export const provisioningProjections: Projection[] = [accountsProjection, mailProjection];
