import { CONFIGURATION, NONE, type PersonalData } from '@tenure/platform/database';

export const POLICIES_DATA: PersonalData = {
  applications: { name: CONFIGURATION, description: CONFIGURATION, type: NONE, data_classification: NONE },
  birthright_policies: {
    name: CONFIGURATION,
    description: CONFIGURATION,
    conditions: CONFIGURATION,
    status: NONE,
    evaluation_mode: NONE,
  },
  entitlements: {
    name: CONFIGURATION,
    description: CONFIGURATION,
    external_id: CONFIGURATION,
    permissions: CONFIGURATION,
    permission_conditions: CONFIGURATION,
    risk_level: NONE,
  },
  group_assignments: { justification: CONFIGURATION },
  groups: { display_name: CONFIGURATION, description: CONFIGURATION, type: CONFIGURATION, external_id: CONFIGURATION },
  lifecycle_configs: {
    name: CONFIGURATION,
    description: CONFIGURATION,
    states: CONFIGURATION,
    transitions: CONFIGURATION,
    object_type: NONE,
  },
  roles: { name: CONFIGURATION, description: CONFIGURATION, criteria: CONFIGURATION, parameters: CONFIGURATION },
  rule_changes: { before: CONFIGURATION, after: CONFIGURATION, subject: NONE, actor: NONE },
  sod_rules: { name: CONFIGURATION, description: CONFIGURATION, severity: NONE, status: NONE },
  tools: { name: CONFIGURATION, description: CONFIGURATION, required_permissions: CONFIGURATION, risk_level: NONE },
};
