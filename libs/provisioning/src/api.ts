import { Module } from '@nestjs/common';
import { AdoptionController } from './adoption/adoption.controller';
import { ArchiveController } from './assets/archive.controller';
import { AssetsController } from './assets/assets.controller';
import { CommandsController } from './commands/commands.controller';
import { ConnectorDesk } from './connectors/connector-desk';
import { ConnectorsController } from './connectors/connectors.controller';
import { ScimTargetsController } from './connectors/scim-targets.controller';
import { SignalsController } from './connectors/signals.controller';
import { DeliveriesController } from './deliveries/deliveries.controller';
import { AccountsController } from './inventory/accounts.controller';
import { MailSettingsController } from './mail/mail-settings.controller';
import { OutboxController } from './mail/outbox.controller';
import { OffboardingController } from './offboarding/offboarding.controller';
import { PlansController } from './plans/plans.controller';
import { ReconciliationController } from './reconciliation/reconciliation.controller';
import { ResultsController } from './results/results.controller';

@Module({
  controllers: [
    CommandsController,
    OutboxController,
    ConnectorsController,
    ScimTargetsController,
    SignalsController,
    DeliveriesController,
    AccountsController,
    PlansController,
    AdoptionController,
    ResultsController,
    OffboardingController,
    ReconciliationController,
    AssetsController,
    ArchiveController,
    MailSettingsController,
  ],
  providers: [ConnectorDesk],
})
export class ProvisioningApi {}
