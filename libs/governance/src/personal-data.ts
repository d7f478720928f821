import { CONFIGURATION, NONE, SEALED, type PersonalData } from '@tenure/platform/database';

export const GOVERNANCE_DATA: PersonalData = {
  access_requests: {
    justification: SEALED,
    comments: SEALED,
    parameters: CONFIGURATION,
    risk_level: NONE,
    status: NONE,
    reason_code: NONE,
    reason: NONE,
    steps: NONE,
  },
  certification_campaigns: {
    name: CONFIGURATION,
    department: CONFIGURATION,
    scope: NONE,
    trigger: NONE,
    reviewer: NONE,
    on_deadline: NONE,
    status: NONE,
  },
  certification_items: { comment: SEALED, sources: NONE, status: NONE, removal: NONE },
  governance_settings: { changed: CONFIGURATION },
  risk_policies: { name: CONFIGURATION, action: NONE, applies_to: NONE },
  risk_scores: { level: NONE, factors: NONE },
  security_assessments: { result: NONE, findings: NONE },
};
