import { compileCondition, type Condition, isNegative, type Person } from './conditions';
import type { Policy } from './rule-book';

export interface Explanation {
  matches: boolean;
  conditions: (Condition & { matched: boolean })[];
  warnings: string[];
}

type Conditional = Pick<Policy, 'name' | 'conditions'>;

function missingWarning(policy: Conditional, { attribute, operator }: Condition): string {
  const effect = isNegative(operator) ? 'passes' : 'fails';
  return `The attribute "${attribute}" is missing, so ${operator} in "${policy.name}" ${effect}.`;
}

/** One policy's conditions against one person, whatever its status and the other policies. */
export function explain(policy: Conditional, person: Person): Explanation {
  const conditions = policy.conditions.map((item) => ({ ...item, matched: compileCondition(item)(person) }));
  return {
    matches: conditions.every(({ matched }) => matched),
    conditions,
    warnings: policy.conditions
      .filter(({ attribute, operator }) => !operator.endsWith('exists') && !person.read(attribute).exists)
      .map((condition) => missingWarning(policy, condition)),
  };
}
