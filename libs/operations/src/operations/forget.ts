import { forgetDeclared, type Transaction } from '@tenure/platform/database';
import { OPERATIONS_DATA } from '../personal-data';
import { warningsIn, type OperationError, type OperationRow } from './operation';
import { OperationErrorRow } from './operation-errors';
import { withoutValues, type Notice } from './quoted-values';

/** The notices of a file's rows that have values, or that may have them in their message. */
const MAY_QUOTE = `'$[*] ? (exists(@.row) && (exists(@.values[0]) || !exists(@.values)))'`;

function forgotten<Stored extends Notice>(notice: Stored): Stored {
  return 'row' in notice ? withoutValues(notice) : notice;
}

/** A row that could not be read may be anyone's, so every quoted cell goes. */
async function forgetQuotedValues(tx: Transaction): Promise<void> {
  const quoting = await tx.sql<{ id: string }>(
    `SELECT id FROM operations WHERE errors @? ${MAY_QUOTE} OR result -> 'warnings' @? ${MAY_QUOTE} ORDER BY id`,
  );
  for (const { id } of quoting) {
    for (const { errors, result } of await tx.sql<OperationRow>('SELECT * FROM operations WHERE id = $1 FOR UPDATE', [
      id,
    ])) {
      const warnings = warningsIn(result)?.map(forgotten);
      await tx.sql('UPDATE operations SET errors = $2, result = result || $3 WHERE id = $1', [
        id,
        JSON.stringify(errors.map<OperationError>(forgotten)),
        { warnings },
      ]);
    }
  }
  for (;;) {
    const rows = await tx.sql<OperationErrorRow>(
      `SELECT * FROM operation_errors WHERE error @? ${MAY_QUOTE} LIMIT 10000`,
    );
    if (rows.length === 0) return;
    await tx.upsert(
      OperationErrorRow,
      rows.map((row) => ({ ...row, error: withoutValues(row.error) })),
    );
  }
}

/** For people who are erased. A dry run's rows name nobody by id, so all of them go. */
export async function forgetInOperations(tx: Transaction, userIds: string[]): Promise<void> {
  await forgetDeclared(tx, OPERATIONS_DATA, userIds);
  await tx.sql(
    `UPDATE operations SET input = input || '{"attributes": null, "reason": null}'
     WHERE kind = 'bulk' AND finished_at IS NOT NULL
       AND id IN (SELECT operation_id FROM operation_people WHERE user_id = ANY ($1))`,
    [userIds],
  );
  await tx.sql(
    `UPDATE operations SET result = result - '{rows,would_join,would_move,would_leave,discrepancies}'::text[]
     WHERE input -> 'dry_run' = 'true'`,
  );
  await forgetQuotedValues(tx);
}
