export { ACCESS_SNAPSHOT, snapshotIn, type AccessSnapshot } from './access/snapshot';
export { reviewPending } from './bulk/bulk.routes';
export {
  decideIdentities,
  HR_STATUSES,
  Identities,
  wakeIdentities,
  type HrEvent,
  type HrStatus,
  type IdentityCommand,
  type Outcome,
} from './identities/identity.commands';
export { decisions, latest, SNAPSHOT_TYPES, type Decision, type RecordedDecision } from './identities/identity.events';
export { sendCommand } from './identities/send-command';
export { recordUse, reviewInactivity } from './inactivity/activity';
export { hasLifecycleEvent } from './lifecycle-events/lifecycle-events.projection';
export type { IdentityType } from './machines/machine';
export { getMachine } from './machines/machines.projection';
export { addUp } from './operations/add-up';
export {
  getOperation,
  MOST_ERRORS,
  OPERATION,
  Operations,
  startOperation,
  type NewOperation,
  type Operation,
  type OperationError,
  type OperationKind,
  type OperationRow,
  type Progress,
  type Step,
} from './operations/operation';
export { notePeople } from './operations/operation-people';
export type { Channel, Profile } from './timeline/fact';
export { getIdentity, getUser, type User } from './users/users.queries';
