export { Conditions } from './birthright/conditions-field';
export { MOST_ENTITLEMENTS } from './birthright/policy.inputs';
export { birthrightPolicies, type BirthrightPolicy } from './birthright/policy.resource';
export { announcePolicyChange, reevaluationId, type PolicyChange } from './birthright/policy.routes';
export { POLICY_SIMULATION, simulatePolicy, type PolicySimulation } from './birthright/simulate';
export {
  isGrantable,
  RulesCache,
  RulesModule,
  type CatalogueEntry,
  type TenantRules,
} from './tenant-rules/tenant-rules';
