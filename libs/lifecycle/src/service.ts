import { Global, Module } from '@nestjs/common';
import type { Storage } from '@tenure/platform/bus';
import type { Projection } from '@tenure/platform/event-store';
import { RulesCache, RulesModule } from '@tenure/policies/contract';
import { alertsProjection } from './brake/alerts.projection';
import { EnforcementHandlers } from './brake/enforcement';
import { BulkSteps } from './bulk/bulk-steps';
import { BulkHandlers } from './bulk/bulk.handlers';
import { RetentionRules } from './departures/retention-rules';
import { IdentityWriter } from './identities/identity-writer';
import { Identities } from './identities/identity.commands';
import { IdentityHandlers } from './identities/identity.handlers';
import { identitiesProjection } from './identities/identity.projection';
import { InactivityRule } from './inactivity/inactivity-rule';
import { InactivityHandlers } from './inactivity/inactivity.handlers';
import { Handover, handovers } from './machines/handover';
import { Operations } from './operations/operation';
import { OperationRunner } from './operations/operation-runner';
import { OperationHandlers } from './operations/operation.handlers';
import { Undo } from './operations/undo';
import { GroupChange } from './rule-changes/group-change';
import { Reevaluation } from './rule-changes/reevaluation';
import { RuleChangeHandlers } from './rule-changes/rule-change.handlers';
import { ruleChanges } from './rule-changes/start-reevaluations';

/** Global, so that intake finds `Identities` and `Operations` while it imports the contract alone. */
@Global()
@Module({
  imports: [RulesModule],
  controllers: [
    IdentityHandlers,
    OperationHandlers,
    RuleChangeHandlers,
    BulkHandlers,
    InactivityHandlers,
    RetentionRules,
    EnforcementHandlers,
  ],
  providers: [
    { provide: Identities, useClass: IdentityWriter },
    OperationRunner,
    { provide: Operations, useExisting: OperationRunner },
    Reevaluation,
    GroupChange,
    Handover,
    BulkSteps,
    Undo,
    InactivityRule,
  ],
  exports: [Identities, Operations],
})
export class LifecycleService {}

export const lifecycleProjections: Projection[] = [identitiesProjection, ruleChanges, handovers, alertsProjection];

/** The decider without its service, for a command that has the database to itself. */
export function offlineIdentities({ database, journal }: Storage): Identities {
  return new IdentityWriter(database, journal, journal.keyring, new RulesCache());
}
