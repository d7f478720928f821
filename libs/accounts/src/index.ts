export {
  erase,
  isSame,
  KEY_KINDS,
  LINK_KINDS,
  MATCHES,
  NO_DETAILS,
  NO_LINK,
  needsKeys,
  observe,
  observeLate,
  REASONS,
  UNKNOWN_ACCOUNT,
  type Account,
  type AccountDetails,
  type AccountPlace,
  type Match,
  type Signature,
} from './account';
export { aimsOf, heldIds, lacksAccount, type Aim, type Grant, type Situation, type Target, type Wanted } from './aims';
export { freeingChanges, valuesIn, type Change } from './attribute-changes';
export {
  afterCreate,
  afterDisable,
  afterEnable,
  afterGrant,
  afterReadBack,
  afterRemoval,
  afterUpdate,
  afterWrites,
  withLeaversGroups,
} from './bookkeeping';
export { created, ignore, link, primaryOf, unlink } from './decisions';
export { FINDING_TYPES, findingsOf, orphanFinding, type Finding, type FindingType } from './findings';
export { answersTo, GroupBook, keyOf, type Binding, type Entitlement, type KnownGroup } from './group-book';
export { keysOfAccount, keysOfPerson, textsOf, type PersonKeys } from './keys';
export { match, type People } from './match';
export type { Abilities, Observation, TargetGroup } from './observation';
export {
  ACTIONS,
  extraGroups,
  isAllowed,
  MODES,
  plan,
  takesAccess,
  takesName,
  withoutName,
  unwantedGroups,
  writesFor,
  type Mode,
  type Write,
} from './plan';
export {
  contradiction,
  EVIDENCE_KINDS,
  proof,
  STEP_STATUSES,
  unconfirmed,
  unproved,
  verifiedBy,
  type Facts,
  type Proof,
  type Sighted,
  type Word,
} from './proof';
export { harmOfRemapping, harmOfRemappingUnseen, stakeOf, STAKES } from './remapping';
