import { Global, Module } from '@nestjs/common';
import { Decider } from '@tenure/operations/contract';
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
import { Undo } from './operations/undo';
import { GroupChange } from './rule-changes/group-change';
import { Reevaluation } from './rule-changes/reevaluation';
import { RuleChangeHandlers } from './rule-changes/rule-change.handlers';
import { ruleChanges } from './rule-changes/start-reevaluations';

/** Global, so that intake finds `Identities`, and the operations their `Decider`, while they import the contract alone. */
@Global()
@Module({
  imports: [RulesModule],
  controllers: [
    IdentityHandlers,
    RuleChangeHandlers,
    BulkHandlers,
    InactivityHandlers,
    RetentionRules,
    EnforcementHandlers,
  ],
  providers: [
    { provide: Identities, useClass: IdentityWriter },
    { provide: Decider, useExisting: Identities },
    Reevaluation,
    GroupChange,
    Handover,
    BulkSteps,
    Undo,
    InactivityRule,
  ],
  exports: [Identities, Decider],
})
export class LifecycleService {}

export const lifecycleProjections: Projection[] = [identitiesProjection, ruleChanges, handovers, alertsProjection];

/** The decider without its service, for a command that has the database to itself. */
export function offlineIdentities({ database, journal }: Storage): Identities {
  return new IdentityWriter(database, journal, journal.keyring, new RulesCache());
}
