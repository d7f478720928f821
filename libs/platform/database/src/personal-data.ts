import type { Transaction } from './transaction';

/** Whether a column can hold personal values and, if so, what erasure does about them. */
export type ColumnTreatment =
  | { kind: 'none' | 'configuration' | 'sealed' }
  | { kind: 'cleared'; by: string[] }
  | { kind: 'rewritten' | 'kept'; note: string };

/** A table whose rows are deleted with the person needs no word on each column. */
export type TableTreatment = Record<string, ColumnTreatment> | { deletedBy: string[] };

/**
 * A library's tables, by name. A UUID, a number, a flag or a time cannot hold a name, so its type is its declaration.
 * Every other column has to be listed.
 */
export type PersonalData = Record<string, TableTreatment>;

/** Codes, ids, hashes, Tenure's own words, and secrets that are no person's. */
export const NONE: ColumnTreatment = { kind: 'none' };

/** What admins write about the tenant's setup, such as a policy's name. Erasure leaves it alone. */
export const CONFIGURATION: ColumnTreatment = { kind: 'configuration' };

/** It is sealed, or comes from a sealed part of an event, under a key that erasure destroys. */
export const SEALED: ColumnTreatment = { kind: 'sealed' };

/** `forgetDeclared` sets it to null where one of these columns has the person's id. */
export function clearedBy(...by: string[]): ColumnTreatment {
  return { kind: 'cleared', by };
}

/** `forgetDeclared` deletes the rows in which one of these columns has the person's id. */
export function deletedBy(...by: string[]): TableTreatment {
  return { deletedBy: by };
}

/** The table's owner has code of its own for it. The note says what that does. */
export function rewritten(note: string): ColumnTreatment {
  return { kind: 'rewritten', note };
}

/** It outlasts erasure. The note says why or for how long, and the manual has to list it. */
export function kept(note: string): ColumnTreatment {
  return { kind: 'kept', note };
}

export function goesWhole(table: TableTreatment): table is { deletedBy: string[] } {
  return Array.isArray(table.deletedBy);
}

function naming(columns: string[]): string {
  return columns.map((column) => `${column} = ANY ($1)`).join(' OR ');
}

function statementsFor(name: string, table: TableTreatment): string[] {
  if (goesWhole(table)) return [`DELETE FROM ${name} WHERE ${naming(table.deletedBy)}`];
  const cleared = Object.entries(table).flatMap(([column, treatment]) =>
    treatment.kind === 'cleared' ? { column, where: naming(treatment.by) } : [],
  );
  return [...Map.groupBy(cleared, ({ where }) => where)].map(
    ([where, own]) => `UPDATE ${name} SET ${own.map(({ column }) => `"${column}" = NULL`).join(', ')} WHERE ${where}`,
  );
}

/** Carries out each `clearedBy` and `deletedBy` for people who are erased. */
export async function forgetDeclared(tx: Transaction, tables: PersonalData, userIds: string[]): Promise<void> {
  if (userIds.length === 0) return;
  for (const [name, table] of Object.entries(tables))
    for (const statement of statementsFor(name, table)) await tx.sql(statement, [userIds]);
}
