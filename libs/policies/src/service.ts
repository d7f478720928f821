import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { PolicyHandlers } from './birthright/policy.handlers';
import { birthrightPolicies } from './birthright/policy.resource';
import { EntitlementBatchHandlers } from './catalogue/entitlement-batches';
import { OwnerHandlers } from './catalogue/owners';
import { GroupAssignmentHandlers } from './groups/group-assignments';
import { groupAssignments } from './groups/group.resources';
import { ALL_MANAGED } from './managed/all-managed';
import { managedHandlers } from './managed/managed.handlers';
import { RevertHandlers } from './rule-changes/revert-change';
import { StateMachineHandlers } from './state-machines/state-machine.handlers';
import { lifecycleConfigs } from './state-machines/state-machine.resource';

@Module({
  controllers: [
    ...ALL_MANAGED.map(managedHandlers),
    OwnerHandlers,
    EntitlementBatchHandlers,
    GroupAssignmentHandlers,
    RevertHandlers,
    PolicyHandlers,
    StateMachineHandlers,
  ],
})
export class PoliciesService {}

export const policiesProjections: Projection[] = [
  ...ALL_MANAGED.map(({ resource }) => resource.projection),
  groupAssignments.projection,
  birthrightPolicies.projection,
  lifecycleConfigs.projection,
];
