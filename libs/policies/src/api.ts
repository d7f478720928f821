import { Module } from '@nestjs/common';
import { PoliciesController } from './birthright/policies.controller';
import { ApplicationsController } from './catalogue/applications.controller';
import { EntitlementsController } from './catalogue/entitlements.controller';
import { LifecycleConfigsController } from './state-machines/lifecycle-configs.controller';
import { MachinePartsController } from './state-machines/machine-parts.controller';
import { RulesModule } from './tenant-rules/tenant-rules';

@Module({
  imports: [RulesModule],
  controllers: [
    ApplicationsController,
    EntitlementsController,
    PoliciesController,
    LifecycleConfigsController,
    MachinePartsController,
  ],
})
export class PoliciesApi {}
