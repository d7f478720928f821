export { AssignmentRow } from './access/assignments.projection';
export { ACCESS_SNAPSHOT, snapshotIn, type AccessSnapshot } from './access/snapshot';
export { followsAttributes, isAdopted, type Source } from './access/source';
export { enforce, type Enforcement } from './brake/enforcement.routes';
export { reviewPending } from './bulk/bulk.routes';
export {
  covers,
  isBasicRole,
  NO_LIMIT,
  permissionsOf,
  reaches,
  ROLES,
  type Authority,
  type Role,
} from './delegation/authority';
export { assertMayChange, loadDelegate, ROLE_HOLDERS, superiorsOf, type Delegate } from './delegation/delegate';
export {
  authorityOf,
  DelegatedRole,
  delegatedRoles,
  duplicateRole,
  findAuthority,
  READY_MADE_ROLES,
} from './delegation/delegated-role';
export { ASSET_ACTIONS, ERASED, type AssetAction, type AssetOrder } from './departures/departure';
export { reviewRetention } from './departures/retention-rules';
export { erasedBy } from './departures/forget';
export { MANAGER_KEY, MANAGER_NAME, withoutManagerName } from './statements/manager-name';
export { emailKey, externalIdClaim } from './identities/identity-claims';
export {
  decideIdentities,
  HR_STATUSES,
  Identities,
  rehearseIdentities,
  wakeIdentities,
  type HrEvent,
  type HrStatus,
  type IdentityCommand,
  type Outcome,
} from './identities/identity.commands';
export {
  ADOPTION_EVENTS,
  decisions,
  identityStreams,
  isDecision,
  SNAPSHOT_TYPES,
  type Decision,
  type RecordedDecision,
} from './identities/identity.events';
export { sendCommand } from './identities/send-command';
export { IMPACT, impactOf, type Impact } from './impact/impact';
export { noteUse, recordUse, reviewInactivity } from './inactivity/activity';
export { ToolUse } from './inactivity/uses';
export { hasLifecycleEvent } from './lifecycle-events/lifecycle-events.projection';
export { presentLinks } from './links/links.projection';
export type { IdentityType } from './machines/machine';
export { getMachine } from './machines/machines.projection';
export { progressOf, type OperationKind, type Release, type Step } from './operations/person-by-person';
export { feedTerm, keyTerm, peopleByKey } from './statements/feed-records.projection';
export {
  ABSENT_REASON,
  EFFECTS_OF_STATEMENTS,
  USUAL_POWERS,
  type Statement,
  type StatementEffect,
} from './statements/statement';
export type { Channel, Profile } from './timeline/fact';
export { isEmployed } from './timeline/states';
export { activeAdmins, ADMINS, lastAdmin } from './users/admins';
export { Passwords } from './users/passwords';
export { PersonalTime } from './users/personal-time';
export { getIdentity, getUser, type User } from './users/users.queries';
