import { Module } from '@nestjs/common';
import { RulesModule } from '@tenure/policies/contract';
import { AssignmentsController } from './access/assignments.controller';
import { EffectiveAccessController } from './access/effective-access.controller';
import { ExclusionsController } from './access/exclusions.controller';
import { AuthorizeController } from './authorization/authorize.controller';
import { BulkController } from './bulk/bulk.controller';
import { DeparturesController } from './departures/departures.controller';
import { ExplanationsController } from './explanations/explanations.controller';
import { AccessHistoryController } from './history/access-history.controller';
import { ReportsController } from './history/reports.controller';
import { ImpactController } from './impact/impact.controller';
import { PlanController } from './impact/plan.controller';
import { PolicySimulationController } from './impact/policy-simulation.controller';
import { ActivityController } from './inactivity/activity.controller';
import { LifecycleActionsController } from './lifecycle-events/lifecycle-actions.controller';
import { LifecycleEventsController } from './lifecycle-events/lifecycle-events.controller';
import { ProcessResults } from './lifecycle-events/process-results';
import { GroupMembersController } from './links/group-members.controller';
import { LinkDesk } from './links/link-desk';
import { RoleAssignmentsController } from './links/role-assignments.controller';
import { ToolGrantsController } from './links/tool-grants.controller';
import { MachinesController } from './machines/machines.controller';
import { NamesController } from './names/names.controller';
import { ScheduledTransitionsController } from './scheduled-transitions/scheduled-transitions.controller';
import { ExemptionsController } from './separation-of-duties/exemptions.controller';
import { ViolationsController } from './separation-of-duties/violations.controller';
import { AttributesController } from './users/attributes.controller';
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
    ImpactController,
    ScheduledTransitionsController,
    UpcomingController,
    BulkController,
    ActivityController,
    GroupMembersController,
    RoleAssignmentsController,
    ToolGrantsController,
    ExemptionsController,
    ExclusionsController,
    ViolationsController,
    MachinesController,
    ExplanationsController,
    AuthorizeController,
    DeparturesController,
    AccessHistoryController,
    ReportsController,
    NamesController,
    AttributesController,
    PlanController,
  ],
  providers: [ProcessResults, PersonalTime, LinkDesk],
})
export class LifecycleApi {}
