export { SYSTEM_ACTOR, type Actor, type CommandContext } from './actor';
export { answerOf, resultOf, type Answer } from './answer';
export { partition, present, runsOf, unique } from './collections';
export { clockAt, dateShape, instantOf, isTimeZone, startOfDay } from './dates';
export {
  conflict,
  describeFields,
  DomainError,
  forbidden,
  invalid,
  invalidFields,
  messageOf,
  notFound,
  tooLarge,
  unauthenticated,
  unavailable,
  type ErrorKind,
  type FieldError,
  type Refusal,
} from './errors';
export { Gatherer } from './gatherer';
export { derivedId, isId, newId, SYSTEM_TENANT_ID } from './ids';
export { mapInTurns } from './in-turns';
export { log } from './log';
export { Background, Loop } from './loop';
export { newKey, sealJson, sealKey, unsealJson, unsealKey, type Key } from './sealing';
export { Semaphore } from './semaphore';
export { Settings, type Environment } from './settings';
export { SideJobs } from './side-jobs';
export { storable } from './text';
export { DAY, HOUR, isoTime, MINUTE, SECOND, type Instant } from './time';
export { inSpan, recordSpan, startTracing } from './tracing';
export { joinWordings, quoted, spelledOut, worded, wordFields, type Worded, type Wording } from './wording';
export { failingSharedWork, failingWork, watched } from './work-health';
