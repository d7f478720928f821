export { Conditions } from './birthright/conditions-field';
export { MOST_ENTITLEMENTS, NewPolicy, POLICY_DEFAULTS } from './birthright/policy.inputs';
export { birthrightPolicies } from './birthright/policy.resource';
export { entitlementsOf, POLICY_SIMULATION, simulatePolicy, type PolicySimulation } from './birthright/simulate';
export { entitlementRoutes } from './catalogue/catalogue';
export { applications, entitlements, RISK_LEVELS, type CatalogueRow } from './catalogue/catalogue.resources';
export { addToBatch, BATCH_PART, batchOf, deleteUnused } from './catalogue/entitlement-batches';
export { checkOwners, handOverCatalogue, type Succession } from './catalogue/owners';
export type { Tool } from './catalogue/tools';
export { assignToGroup, unassignFromGroup } from './groups/group-assignments';
export { GroupRow, groups, IN_FORCE } from './groups/group.resources';
export { groupRoutes } from './groups/groups';
export { checkReferences } from './managed/references';
export { NewRole, ParameterValuesField } from './roles/role.inputs';
export { roles } from './roles/role.resource';
export { announceRuleChanges, changeRule, revertRuleChange } from './rule-changes/change-rule';
export { bookAsOf, RuleChange } from './rule-changes/rule-changes';
export { ruleEvents } from './rule-changes/rule-events';
export { CONFLICT_FIELDS, showConflict, type ShownConflict } from './separation-of-duties/conflicts';
export { sodRules } from './separation-of-duties/sod-rules';
export {
  isGrantable,
  RulesCache,
  RulesModule,
  type CatalogueEntry,
  type TenantRules,
} from './tenant-rules/tenant-rules';
export {
  DEFAULT_ASSET_ACTIONS,
  DEFAULT_SETTINGS,
  readSettings,
  type TenantSettings,
} from './tenant-rules/tenant-settings';
export { createPolicy } from './birthright/policy.routes';
