import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { RulesModule } from '@tenure/policies/contract';
import { accountsProjection } from './accounts/accounts.projection';
import { AssetCourier } from './assets/asset-courier';
import { CommandPublisher } from './commands/command-publisher';
import { OpenerModule } from './connectors/connector-opener';
import { ConnectorHandlers } from './connectors/connector.handlers';
import { connectors } from './connectors/connector.resource';
import { DeliveryHost } from './deliveries/delivery-host';
import { renamedEntitlements } from './deliveries/queue';
import { AdminMail } from './mail/admin-mail';
import { MailSender } from './mail/mail-sender';
import { mailProjection } from './mail/notices';
import { mailSettings } from './mail/templates';
import { DeadlineWatch } from './offboarding/deadline-watch';
import { Reconciler } from './reconciliation/reconciler';
import { ReconciliationSteps } from './reconciliation/reconciliation-runs';
import { ResultsConsumer } from './results/results-consumer';

@Module({
  imports: [RulesModule, OpenerModule],
  controllers: [ConnectorHandlers, AssetCourier],
  providers: [CommandPublisher, MailSender, DeliveryHost, ResultsConsumer, DeadlineWatch, Reconciler, AdminMail],
})
export class ProvisioningService {}

/** For the lifecycle service, which runs all operations. */
@Module({ providers: [ReconciliationSteps] })
export class ProvisioningOperations {}

export const provisioningProjections: Projection[] = [
  connectors.projection,
  mailSettings.projection,
  accountsProjection,
  renamedEntitlements,
  mailProjection,
];
