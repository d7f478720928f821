import { Module } from '@nestjs/common';
import { RulesModule } from '@tenure/policies/contract';
import { AssignmentsController } from './access/assignments.controller';
import { EffectiveAccessController } from './access/effective-access.controller';
import { LifecycleActionsController } from './lifecycle-events/lifecycle-actions.controller';
import { LifecycleEventsController } from './lifecycle-events/lifecycle-events.controller';
import { ProcessResults } from './lifecycle-events/process-results';
import { OperationsController } from './operations/operations.controller';
import { PolicySimulationController } from './policy-changes/policy-simulation.controller';
import { UsersController } from './users/users.controller';

@Module({
  imports: [RulesModule],
  controllers: [
    UsersController,
    EffectiveAccessController,
    AssignmentsController,
    LifecycleEventsController,
    LifecycleActionsController,
    PolicySimulationController,
    OperationsController,
  ],
  providers: [ProcessResults],
})
export class LifecycleApi {}
