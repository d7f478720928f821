export { isObject, mergePatch, replacingPatch, sameJson, type Attributes, type Json } from './attributes';
export { comparable, OPERATORS, type Condition, type Operator, type Scalar } from './conditions';
export { explain, type Explanation } from './explain';
export {
  compareText,
  EVALUATION_MODES,
  POLICY_STATUSES,
  RuleBook,
  type Birthright,
  type EvaluationMode,
  type Policy,
  type PolicyStatus,
} from './rule-book';
