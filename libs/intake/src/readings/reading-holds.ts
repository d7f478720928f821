import type { Statement } from '@tenure/lifecycle/contract';
import { endSuperseded, withdrawWaiting, type OperationRow } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';
import type { FileNotes } from '../hr-files/file-rows';
import { IMPORT } from './reading';

/** The source's earlier readings that wait for an admin. */
function heldBefore(tx: Transaction, { kind, input }: OperationRow): Promise<OperationRow[]> {
  return tx.sql(`SELECT * FROM operations WHERE status = 'held' AND kind = $1 AND input ->> 'source' = $2`, [
    kind,
    input.source,
  ]);
}

/** A full reading says all that an earlier one said, and is newer. Answers those that it has ended. */
export async function supersedeAll(tx: Transaction, operation: OperationRow): Promise<OperationRow[]> {
  const held = await heldBefore(tx, operation);
  for (const { id } of held) await endSuperseded(tx, id, operation.id);
  return held;
}

/** Any reading is newer for the people whom it lists. Answers the earlier ones that have nobody left to harm, and have ended. */
export async function supersedeFor(
  tx: Transaction,
  operation: OperationRow,
  listed: Map<string, Statement>,
): Promise<OperationRow[]> {
  const silent = [...listed].flatMap(([id, { standing, end }]) =>
    (standing === 'listed' || standing === null) && end === undefined ? id : [],
  );
  const ended: OperationRow[] = [];
  for (const earlier of listed.size === 0 ? [] : await heldBefore(tx, operation)) {
    if ((await withdrawWaiting(tx, earlier.id, [...listed.keys()], silent)) > 0) continue;
    await endSuperseded(tx, earlier.id, operation.id);
    ended.push(earlier);
  }
  return ended;
}

export async function explainAbsence(tx: Transaction, { id, kind, active_before }: OperationRow): Promise<string[]> {
  const absent = await tx.count(`operation_people WHERE operation_id = $1 AND loses AND harm = 'absence'`, [id]);
  const source = kind === IMPORT ? 'file' : 'directory';
  return absent === 0 ? [] : [`The ${source} lacks ${absent} of ${String(active_before)} people.`];
}

/** The header of the file's column that gives the field. */
export function headerOf({ result }: OperationRow, field: string): string | undefined {
  const columns = (result.columns ?? []) as FileNotes['columns'];
  return columns.find(({ target }) => target === field || target === `attributes.${field}`)?.header;
}
