export {
  isObject,
  mergePatch,
  patchBetween,
  replacingPatch,
  sameJson,
  valueAt,
  type Attributes,
  type Json,
} from './attributes';
export {
  comparable,
  compileCondition,
  NUMBER_OPERATORS,
  OPERATORS,
  Person,
  type Condition,
  type Operator,
  type Scalar,
} from './conditions';
export { Duties, type Admission, type Conflict, type Holding, type SodRule } from './duties';
export { explain, type Explanation } from './explain';
export { exemptionsIn, grantKey, later, LINK_TYPES, type Grant, type Holder, type Tie } from './grants';
export { Groups, type Group, type GroupEntitlement } from './groups';
export { Roles, type ParameterValues, type Role, type RoleParameter } from './roles';
export {
  compareText,
  EVALUATION_MODES,
  POLICY_STATUSES,
  RuleBook,
  type EvaluationMode,
  type Policy,
  type PolicyStatus,
} from './rule-book';
export {
  baseOf,
  DEFAULT_MACHINE,
  hasGone,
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
