export { Optional, shapeOf, TenantRow, type ColumnShape, type Table, type Writable } from './columns';
export { literal, type Reader, type RowLimits } from './confinement';
export { Database } from './database';
export { isOutage, isRace, violatedIndex } from './database-errors';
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
export { Transaction, type Sql } from './transaction';
