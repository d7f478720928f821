export { Conditions } from './birthright/conditions-field';
export { bookAsOf, type PolicyChange } from './birthright/policy-changes';
export { MOST_ENTITLEMENTS, NewPolicy, POLICY_DEFAULTS } from './birthright/policy.inputs';
export { birthrightPolicies } from './birthright/policy.resource';
export { announcePolicyChanges, revertPolicyChange } from './birthright/policy.routes';
export { POLICY_SIMULATION, simulatePolicy, type PolicySimulation } from './birthright/simulate';
export {
  isGrantable,
  RulesCache,
  RulesModule,
  type CatalogueEntry,
  type TenantRules,
} from './tenant-rules/tenant-rules';
export { DEFAULT_SETTINGS, readSettings, type TenantSettings } from './tenant-rules/tenant-settings';
