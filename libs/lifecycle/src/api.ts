import { Module } from '@nestjs/common';
import { RulesModule } from '@tenure/policies/contract';
import { AssignmentsController } from './access/assignments.controller';
import { EffectiveAccessController } from './access/effective-access.controller';
import { AlertsController } from './brake/alerts.controller';
import { BulkController } from './bulk/bulk.controller';
import { ActivityController } from './inactivity/activity.controller';
import { LifecycleActionsController } from './lifecycle-events/lifecycle-actions.controller';
import { LifecycleEventsController } from './lifecycle-events/lifecycle-events.controller';
import { ProcessResults } from './lifecycle-events/process-results';
import { OperationsController } from './operations/operations.controller';
import { ImpactController } from './policy-changes/impact.controller';
import { PolicySimulationController } from './policy-changes/policy-simulation.controller';
import { ScheduledTransitionsController } from './scheduled-transitions/scheduled-transitions.controller';
import { PersonalTime } from './users/personal-time';
import { UpcomingController } from './users/upcoming.controller';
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
    ImpactController,
    ScheduledTransitionsController,
    UpcomingController,
    BulkController,
    AlertsController,
    ActivityController,
  ],
  providers: [ProcessResults, PersonalTime],
})
export class LifecycleApi {}
