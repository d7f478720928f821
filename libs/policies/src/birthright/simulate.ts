import { schema } from '@tenure/platform/http';
import {
  type Attributes,
  type Condition,
  explain,
  type Explanation,
  Person,
  type Policy,
  type RuleBook,
} from '@tenure/rules';
import { CONFLICT_FIELDS, showConflict, type ShownConflict } from '../separation-of-duties/conflicts';
import { CONDITIONS } from './conditions-field';

export interface PolicySimulation {
  matches: boolean;
  entitlement_ids: string[];
  matched_conditions: Condition[];
  conditions: Explanation['conditions'];
  sod_conflicts: ShownConflict[];
  warnings: string[];
}

export interface FullSimulation {
  matching_policies: { policy_id: string; policy_name: string; entitlement_ids: string[] }[];
  matching_roles: { role_id: string; role_name: string; entitlement_ids: string[] }[];
  /** What a joiner with these attributes would be given, so without what SoD withholds. */
  total_entitlements: string[];
  sod_conflicts: ShownConflict[];
  warnings: string[];
}

const ids = schema.list(schema.id);
const warnings = schema.list(schema.text);
const sod_conflicts = schema.list(schema.object(CONFLICT_FIELDS));

export const POLICY_SIMULATION = schema.object({
  matches: schema.flag,
  entitlement_ids: ids,
  matched_conditions: schema.list(schema.json),
  conditions: CONDITIONS,
  sod_conflicts,
  warnings,
});

export const FULL_SIMULATION = schema.object({
  matching_policies: schema.list(
    schema.object({ policy_id: schema.id, policy_name: schema.text, entitlement_ids: ids }),
  ),
  matching_roles: schema.list(schema.object({ role_id: schema.id, role_name: schema.text, entitlement_ids: ids })),
  total_entitlements: ids,
  sod_conflicts,
  warnings,
});

export function entitlementsOf(book: RuleBook, policy: Policy): string[] {
  return book.grantsOf(policy).map(({ entitlementId }) => entitlementId);
}

function forJoiner(book: RuleBook, person: Person): { holds: string[]; conflicts: ShownConflict[] } {
  const wanted = [...book.grants({ person, links: [] }, Date.now()).values()].map(({ entitlementId }) => entitlementId);
  const { holds, withheld } = book.duties.admit(wanted, { held: new Set() });
  return { holds: [...holds], conflicts: [...withheld.values()].map(showConflict) };
}

/** Its conflicts are those that it would have with the other rules if it were active. */
export function simulatePolicy(book: RuleBook, policy: Policy, attributes: Attributes): PolicySimulation {
  const person = new Person(attributes);
  const { matches, conditions, warnings } = explain(policy, person);
  const entitlement_ids = matches ? entitlementsOf(book, policy) : [];
  const { conflicts } = forJoiner(book.withPolicy(policy.id, { ...policy, status: 'active' }), person);
  return {
    matches,
    entitlement_ids,
    matched_conditions: policy.conditions.filter((_, index) => conditions[index]?.matched),
    conditions,
    sod_conflicts: conflicts.filter((pair) =>
      entitlement_ids.some((id) => id === pair.entitlement_id || id === pair.conflicting_entitlement_id),
    ),
    warnings,
  };
}

export function simulateAll(book: RuleBook, attributes: Attributes): FullSimulation {
  const person = new Person(attributes);
  const { holds, conflicts } = forJoiner(book, person);
  return {
    matching_policies: book.select(person).map((policy) => ({
      policy_id: policy.id,
      policy_name: policy.name,
      entitlement_ids: entitlementsOf(book, policy),
    })),
    matching_roles: book
      .metaRolesOf(person)
      .map(({ id, name }) => ({ role_id: id, role_name: name, entitlement_ids: book.roles.entitlementsOf(id) })),
    total_entitlements: holds,
    sod_conflicts: conflicts,
    warnings: book.policies
      .filter(({ status }) => status === 'active')
      .flatMap((policy) => explain(policy, person).warnings),
  };
}
