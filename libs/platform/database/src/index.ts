export { Optional, shapeOf, TenantRow, type ColumnShape, type Table, type Writable } from './columns';
export { literal, type Reader, type RowLimits } from './confinement';
export { Database } from './database';
export { affectsAllTenants, isOutage, isRace, violatedIndex } from './database-errors';
export { migrate, ownerDataSource } from './migrate';
export { isUnfiltered, pageOf, readItems, readPage, type Listing, type Page, type Window } from './page';
export {
  clearedBy,
  CONFIGURATION,
  deletedBy,
  forgetDeclared,
  goesWhole,
  kept,
  NONE,
  rewritten,
  SEALED,
  type PersonalData,
} from './personal-data';
export { Stall, STALL_KINDS, stalledWork, type StallKind } from './stalls/stall';
export { TenantWork } from './stalls/tenant-work';
export { Transaction, type Sql } from './transaction';
