export { ACCESS_SNAPSHOT, snapshotIn, type AccessSnapshot } from './access/snapshot';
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
export { hasLifecycleEvent } from './lifecycle-events/lifecycle-events.projection';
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
export type { Channel, Profile } from './timeline/fact';
export { recordUse } from './inactivity/activity';
export { getMachine } from './machines/machines.projection';
export type { IdentityType } from './machines/machine';
export { getIdentity, getUser, type User } from './users/users.queries';
export { reviewPending } from './bulk/bulk.routes';
export { reviewInactivity } from './inactivity/activity';
export { notePeople } from './operations/operation-people';
