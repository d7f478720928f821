export { isObject, mergePatch, replacingPatch, sameJson, type Attributes, type Json } from './attributes';
export { comparable, OPERATORS, Person, type Condition, type Operator, type Scalar } from './conditions';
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
export {
  baseOf,
  DEFAULT_MACHINE,
  isBuiltIn,
  machineProblem,
  STATE_ACCESS,
  stateNamed,
  STATES,
  targetsFrom,
  type State,
  type StateDefinition,
  type StateMachine,
  type Transition,
} from './state-machine';
