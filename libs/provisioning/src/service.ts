import { Global, Module } from '@nestjs/common';
import { AccountNaming } from '@tenure/operations/contract';
import type { Projection } from '@tenure/platform/event-store';
import { MappedNames } from './accounts/account-naming';
import { accountsProjection } from './accounts/accounts.projection';
import { Adopter } from './adoption/adopter';
import { AdoptionSteps } from './adoption/adoption-runs';
import { AssetCourier } from './assets/asset-courier';
import { CommandPublisher } from './commands/command-publisher';
import { ConnectorChangeSteps } from './connector-changes/change-steps';
import { OpenerModule } from './connectors/connector-opener';
import { ConnectorHandlers } from './connectors/connector.handlers';
import { connectors } from './connectors/connector.resource';
import { DeliveryHost } from './deliveries/delivery-host';
import { inventoryProjection } from './inventory/account.events';
import { entitlementChanges } from './inventory/entitlement-changes';
import { targetGroups } from './inventory/target';
import { ConnectorUpgrades } from './inventory/upgrade';
import { AdminMail } from './mail/admin-mail';
import { MailSender } from './mail/mail-sender';
import { mailProjection } from './mail/notices';
import { mailSettings } from './mail/templates';
import { attestations } from './offboarding/attestations';
import { DeadlineWatch } from './offboarding/deadline-watch';
import { proofsProjection } from './offboarding/proofs';
import { SecretWatch } from './offboarding/secret-watch';
import { Reconciler } from './reconciliation/reconciler';
import { ReconciliationSteps } from './reconciliation/reconciliation-runs';
import { ResultsConsumer } from './results/results-consumer';

@Module({
  imports: [OpenerModule],
  controllers: [ConnectorHandlers, AssetCourier],
  providers: [
    CommandPublisher,
    MailSender,
    DeliveryHost,
    ResultsConsumer,
    DeadlineWatch,
    SecretWatch,
    Reconciler,
    Adopter,
    AdminMail,
    ConnectorUpgrades,
  ],
})
export class ProvisioningService {}

/** For the lifecycle service, which runs all operations. */
@Global()
@Module({
  providers: [
    ReconciliationSteps,
    AdoptionSteps,
    ConnectorChangeSteps,
    { provide: AccountNaming, useClass: MappedNames },
  ],
  exports: [AccountNaming],
})
export class ProvisioningOperations {}

export const provisioningProjections: Projection[] = [
  connectors.projection,
  mailSettings.projection,
  accountsProjection,
  entitlementChanges,
  inventoryProjection,
  targetGroups.projection,
  proofsProjection,
  attestations.projection,
  mailProjection,
];
