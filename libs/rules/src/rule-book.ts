import { comparable, compileCondition, type CompiledCondition, type Condition, type Person } from './conditions';

export const POLICY_STATUSES = ['active', 'inactive', 'archived'] as const;
export const EVALUATION_MODES = ['first_match', 'all_match'] as const;

export type PolicyStatus = (typeof POLICY_STATUSES)[number];
export type EvaluationMode = (typeof EVALUATION_MODES)[number];

export interface Policy {
  id: string;
  name: string;
  priority: number;
  conditions: Condition[];
  entitlement_ids: string[];
  status: PolicyStatus;
  evaluation_mode: EvaluationMode;
  grace_period_days: number;
}

/** One policy's reason for a person to hold one entitlement. */
export interface Birthright {
  policyId: string;
  entitlementId: string;
}

export function compareText(a: string, b: string): number {
  if (a === b) return 0;
  return a < b ? -1 : 1;
}

function byPrecedence(a: Policy, b: Policy): number {
  return a.priority - b.priority || compareText(comparable(a.name), comparable(b.name)) || compareText(a.id, b.id);
}

/** A tenant's policies, compiled. Decisions and simulations both ask this, so they cannot disagree. */
export class RuleBook {
  private readonly byId: Map<string, Policy>;
  private readonly walk: { policy: Policy; conditions: CompiledCondition[] }[];

  /** @param policies of every status: a disabled policy's grace period still applies to its holders */
  constructor(readonly policies: Policy[]) {
    this.byId = new Map(policies.map((policy) => [policy.id, policy]));
    this.walk = policies
      .filter((policy) => policy.status === 'active')
      .sort(byPrecedence)
      .map((policy) => ({ policy, conditions: policy.conditions.map(compileCondition) }));
  }

  policy(id: string): Policy | undefined {
    return this.byId.get(id);
  }

  select(person: Person): Policy[] {
    const selected: Policy[] = [];
    for (const { policy, conditions } of this.walk) {
      if (!conditions.every((holds) => holds(person))) continue;
      selected.push(policy);
      if (policy.evaluation_mode === 'first_match') break;
    }
    return selected;
  }

  birthrights(person: Person): Birthright[] {
    return this.select(person).flatMap((policy) =>
      policy.entitlement_ids.map((entitlementId) => ({ policyId: policy.id, entitlementId })),
    );
  }
}
