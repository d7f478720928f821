import { schema } from '@tenure/platform/http';
import { unique } from '@tenure/platform/runtime';
import {
  type Attributes,
  type Condition,
  explain,
  type Explanation,
  Person,
  type Policy,
  type RuleBook,
} from '@tenure/rules';

export interface PolicySimulation {
  matches: boolean;
  entitlement_ids: string[];
  matched_conditions: Condition[];
  conditions: Explanation['conditions'];
  warnings: string[];
}

export interface FullSimulation {
  matching_policies: { policy_id: string; policy_name: string; entitlement_ids: string[] }[];
  total_entitlements: string[];
  warnings: string[];
}

const ids = schema.list(schema.id);
const warnings = schema.list(schema.text);

export const POLICY_SIMULATION = schema.object({
  matches: schema.flag,
  entitlement_ids: ids,
  matched_conditions: schema.list(schema.json),
  conditions: schema.list(schema.json),
  warnings,
});

export const FULL_SIMULATION = schema.object({
  matching_policies: schema.list(
    schema.object({ policy_id: schema.id, policy_name: schema.text, entitlement_ids: ids }),
  ),
  total_entitlements: ids,
  warnings,
});

export function simulatePolicy(policy: Policy, attributes: Attributes): PolicySimulation {
  const { matches, conditions, warnings } = explain(policy, attributes);
  return {
    matches,
    entitlement_ids: matches ? policy.entitlement_ids : [],
    matched_conditions: policy.conditions.filter((_, index) => conditions[index]?.matched),
    conditions,
    warnings,
  };
}

export function simulateAll(book: RuleBook, attributes: Attributes): FullSimulation {
  const selected = book.select(new Person(attributes));
  return {
    matching_policies: selected.map(({ id, name, entitlement_ids }) => ({
      policy_id: id,
      policy_name: name,
      entitlement_ids,
    })),
    total_entitlements: unique(selected.flatMap((policy) => policy.entitlement_ids)),
    warnings: book.policies
      .filter(({ status }) => status === 'active')
      .flatMap((policy) => explain(policy, attributes).warnings),
  };
}
