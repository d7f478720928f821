import { Module } from '@nestjs/common';
import { RulesModule } from '@tenure/policies/contract';
import { CampaignsController } from './certification/campaigns.controller';
import { ItemsController } from './certification/items.controller';
import { MiningController } from './mining/mining.controller';
import { OversightController } from './requests/oversight.controller';
import { RequestsController } from './requests/requests.controller';
import { SelfServiceController } from './requests/self-service.controller';
import { RiskPoliciesController } from './risk/risk-policies.controller';
import { RiskController } from './risk/risk.controller';
import { GovernanceSettingsController } from './settings/settings.controller';

@Module({
  imports: [RulesModule],
  controllers: [
    GovernanceSettingsController,
    SelfServiceController,
    OversightController,
    RequestsController,
    CampaignsController,
    ItemsController,
    RiskController,
    RiskPoliciesController,
    MiningController,
  ],
})
export class GovernanceApi {}
