export { Alert, raiseAlert } from './alerts/alerts';
export { AccountNaming, type AccountNames, type Change, type Harm, type Judged, type Watch } from './brake/harm';
export { endSuperseded, withdrawWaiting } from './brake/supersede';
export { isPastThreshold, windowStart } from './brake/threshold';
export type { Released } from './brake/waiting';
export { addUp } from './operations/add-up';
export { forgetInOperations } from './operations/forget';
export {
  addToResult,
  AWAITING_INPUT,
  awaitingInput,
  finishOperation,
  getOperation,
  MOST_ERRORS,
  OPERATION,
  OPERATION_ERROR,
  operationListing,
  OperationRow,
  OPERATIONS_CHANNEL,
  startOperation,
  supplyInput,
  type NewOperation,
  type Operation,
  type OperationError,
} from './operations/operation';
export {
  Decider,
  Operations,
  type Brake,
  type Job,
  type OperationKind,
  type Progress,
  type Step,
} from './operations/operation-kind';
export {
  BEFORE_ALL_IDS,
  notePeople,
  OperationPerson,
  peopleAfter,
  type Concerned,
} from './operations/operation-people';
export { advances, NOTHING_CHANGED } from './operations/progress';
export { RoleReturns } from './operations/role-returns';
export { UNDO } from './operations/start-undo';
export { untilWeighed } from './operations/until-weighed';
