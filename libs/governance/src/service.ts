import { Module } from '@nestjs/common';
import type { Projection } from '@tenure/platform/event-store';
import { RulesModule } from '@tenure/policies/contract';
import { Desk } from './cases/desk';
import { lifecycleReactions } from './cases/reactions';
import { campaigns } from './certification/campaign';
import { CertificationHandlers } from './certification/certification.handlers';
import { certificationItems } from './certification/item';
import { Removals } from './certification/removals';
import { UnusedAccess } from './certification/unused-access';
import { DeadlineHandlers } from './deadlines/deadline.handlers';
import { accessRequests } from './requests/access-request';
import { Granter } from './requests/granter';
import { RequestHandlers } from './requests/request.handlers';
import { securityAssessments } from './risk/assessments';
import { riskPolicies } from './risk/risk-policies';
import { RiskHandlers } from './risk/risk.handlers';
import { Scorer } from './risk/scorer';
import { governanceSettings } from './settings/governance-settings';
import { SettingsHandlers } from './settings/settings.handlers';

@Module({
  imports: [RulesModule],
  controllers: [SettingsHandlers, RequestHandlers, CertificationHandlers, RiskHandlers, DeadlineHandlers],
  providers: [Desk, Granter, Removals, Scorer, UnusedAccess],
})
export class GovernanceService {}

export const governanceProjections: Projection[] = [
  ...[governanceSettings, accessRequests, campaigns, certificationItems, riskPolicies, securityAssessments].map(
    (resource) => resource.projection,
  ),
  lifecycleReactions,
];
