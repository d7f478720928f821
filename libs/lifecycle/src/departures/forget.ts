import { forgetWaiting } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';

/** A row's error may quote a cell, and nobody can tell whose. */
const WITHOUT_QUOTES = (column: string): string =>
  `regexp_replace(${column}::text, '\\\\"((?!\\\\").)*\\\\"(?= (is|looks) )', '…', 'g')::jsonb`;

/** Takes erased people's values out of the read models, so that these are as a rebuild would make them. */
export async function forgetInReadModels(tx: Transaction, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  for (const statement of [
    'UPDATE lifecycle_events SET reason = NULL, attributes_before = NULL, attributes_after = NULL WHERE user_id = ANY ($1)',
    'UPDATE links SET justification = NULL WHERE user_id = ANY ($1)',
    'UPDATE scheduled_transitions SET reason = NULL WHERE object_id = ANY ($1)',
    'DELETE FROM feed_records WHERE user_id = ANY ($1)',
    'DELETE FROM feed_terms WHERE user_id = ANY ($1)',
  ]) {
    await tx.sql(statement, [ids]);
  }
}

/** And out of what is no read model. A dry run's rows name nobody by id, so all of them go. */
export async function forgetInOperations(tx: Transaction, ids: string[]): Promise<void> {
  await forgetWaiting(tx, ids);
  for (const table of ['activity', 'entitlement_uses', 'tool_uses'])
    await tx.sql(`DELETE FROM ${table} WHERE user_id = ANY ($1)`, [ids]);
  await tx.sql(
    `UPDATE operations SET input = input || '{"attributes": null, "reason": null}'
     WHERE kind = 'bulk' AND finished_at IS NOT NULL AND id IN (SELECT operation_id FROM operation_people WHERE user_id = ANY ($1))`,
    [ids],
  );
  await tx.sql(
    `UPDATE operations SET result = result - '{rows,would_join,would_move,would_leave,discrepancies}'::text[] WHERE input -> 'dry_run' = 'true'`,
  );
  await tx.sql(
    `UPDATE operations SET errors = ${WITHOUT_QUOTES('errors')}, result = ${WITHOUT_QUOTES('result')} WHERE kind = 'import'`,
  );
  await tx.sql(`UPDATE operation_errors SET error = ${WITHOUT_QUOTES('error')} WHERE error ? 'row'`);
}
