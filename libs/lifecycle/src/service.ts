import { Global, Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { RulesModule } from '@tenure/policies/contract';
import { IdentityWriter } from './identities/identity-writer';
import { Identities } from './identities/identity.commands';
import { IdentityHandlers } from './identities/identity.handlers';
import { identitiesProjection } from './identities/identity.projection';
import { Operations } from './operations/operation';
import { OperationRunner } from './operations/operation-runner';
import { OperationHandlers } from './operations/operation.handlers';
import { PolicyChangeHandlers } from './policy-changes/policy-change.handlers';
import { policyChanges, Reevaluation } from './policy-changes/reevaluation';

/** Global, so that intake finds `Identities` and `Operations` while it imports the contract alone. */
@Global()
@Module({
  imports: [RulesModule],
  controllers: [IdentityHandlers, OperationHandlers, PolicyChangeHandlers],
  providers: [
    { provide: Identities, useClass: IdentityWriter },
    { provide: Operations, useClass: OperationRunner },
    Reevaluation,
  ],
  exports: [Identities, Operations],
})
export class LifecycleService {}

export const lifecycleProjections: Projection[] = [identitiesProjection, policyChanges];
