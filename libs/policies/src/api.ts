import { Module } from '@nestjs/common';
import { PoliciesController } from './birthright/policies.controller';
import { ALL_MANAGED } from './managed/all-managed';
import { managedController } from './managed/managed.controller';
import { LifecycleConfigsController } from './state-machines/lifecycle-configs.controller';
import { MachineInForceController } from './state-machines/machine-in-force.controller';
import { MachinePartsController } from './state-machines/machine-parts.controller';
import { RulesModule } from './tenant-rules/tenant-rules';

@Module({
  imports: [RulesModule],
  controllers: [
    ...ALL_MANAGED.map(managedController),
    PoliciesController,
    LifecycleConfigsController,
    MachinePartsController,
    MachineInForceController,
  ],
})
export class PoliciesApi {}
