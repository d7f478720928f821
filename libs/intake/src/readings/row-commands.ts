import { peopleByKey, type IdentityCommand } from '@tenure/lifecycle/contract';
import type { OperationRow } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { invalid, type Refusal } from '@tenure/platform/runtime';
import { IMPORT } from './reading';
import { withIds } from './row-ids';
import type { StagedRow } from './staged-rows';

/** A roster has one row a person. Of several that differ, none is believed. */
function contradiction(row: StagedRow, same: StagedRow[]): Refusal | null {
  if (!('statement' in row) || same.length === 1) return null;
  const others = same.filter(
    (other) => 'statement' in other && JSON.stringify(other.statement) !== JSON.stringify(row.statement),
  );
  const message = `Row ${String(others[0]?.row)} has the same employee id and says otherwise.`;
  return others.length === 0 ? null : invalid('employee_id', message).toRefusal();
}

/** A command for each row, or the refusal of it. */
export async function rowCommands(
  tx: Transaction,
  operation: OperationRow,
  rows: StagedRow[],
): Promise<(IdentityCommand | Refusal)[]> {
  const events = rows.filter((row) => 'event' in row);
  if (events.length > 0)
    return withIds(events, operation.created_at).map((event) => ({ type: 'hr-event', event, channel: 'import' }));
  const statements = rows.filter((row) => 'statement' in row);
  const managers = await peopleByKey(
    tx,
    String(operation.input.source),
    statements.flatMap(({ managerKey }) => managerKey ?? []),
  );
  const byKey = Map.groupBy(rows, ({ key }) => key);
  return statements.map((row) => {
    const { statement, managerKey, key } = row;
    const id = managers.get(managerKey ?? '');
    const profile = { ...statement.profile, ...(id !== undefined && { manager: { id } }) };
    const refusal = operation.kind === IMPORT ? contradiction(row, byKey.get(key) ?? []) : null;
    return refusal ?? { type: 'statement', statement: { ...statement, profile } };
  });
}
