export { HttpModule } from './http.module';
export { addressIn, AddressRanges, isWithin } from './input/address-ranges';
export { AttributesField, attributesProblem, isRecord } from './input/attributes-field';
export { bodyOf, parseJson, TakesBytes, TakesFile } from './input/body-parser';
export { Defaults } from './input/defaults';
export { Field, jsonSchemaOf, type InputClass, type Presence } from './input/field';
export {
  Choice,
  Choices,
  DateOrTime,
  Decimal,
  Email,
  emailProblem,
  Flag,
  ForeignId,
  Id,
  Ids,
  Integer,
  ListOf,
  Nested,
  Note,
  Text,
  textProblem,
  Texts,
  TimeZone,
} from './input/fields';
export { AnyObject, readPart, Secret, TextMap, Url } from './input/object-fields';
export { LimitQuery, PageQuery } from './input/page-query';
export { periodOf, PeriodQuery } from './input/period-query';
export { checkInput, readInput } from './input/read-input';
export { recordData } from './input/record-data';
export { RateLimits } from './limits/rate-limits';
export { problemOf } from './responses/problem.filter';
export { FIELD_ERRORS, schema, type Schema } from './responses/schemas';
export {
  assertHolds,
  assertInScope,
  publicUrlOf,
  SIGN_IN_STEPS,
  Who,
  type Caller,
  type CallerRequest,
  type SignInStep,
} from './routes/caller';
export type { Delegation } from './routes/delegation';
export { ASSURANCE, DELEGATION, Endpoint, REQUIREMENT, SCOPES, type Assurance } from './routes/endpoint';
export { PERMISSIONS, type Permission, type Requirement, type Scopes } from './routes/permissions';
export { describeApi, httpAdapter, setUpApi } from './set-up-api';
