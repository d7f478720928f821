import type { Transaction } from '@tenure/platform/database';
import { SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { addToResult, finishOperation, type OperationRow } from '../operations/operation';
import { HAS_GONE_AHEAD } from '../operations/operation-people';

/** A newer operation says all that a held one did. Answers the one that has ended, for its kind to clean up. */
export async function endSuperseded(tx: Transaction, id: string, by: string): Promise<OperationRow | undefined> {
  await addToResult(tx, id, { superseded_by: by });
  return finishOperation(tx, id, 'cancelled', SYSTEM_ACTOR);
}

/**
 * A newer operation has said how these people stand, so what a held one would do to them is void. Answers how many it
 * would still harm.
 * @param keepLeavers those of whom the newer one does not say whether they have left
 */
export async function withdrawWaiting(
  tx: Transaction,
  id: string,
  userIds: string[],
  keepLeavers: string[],
): Promise<number> {
  await tx.sql(
    `UPDATE operation_people
     SET loses = false, rejected_at = now(), waiting = NULL, changes = NULL
     WHERE operation_id = $1 AND user_id = ANY ($2) AND loses AND NOT ${HAS_GONE_AHEAD}
       AND NOT (harm IS NOT DISTINCT FROM 'leaving' AND user_id = ANY ($3))`,
    [id, userIds, keepLeavers],
  );
  const users_losing = await tx.count(`operation_people WHERE operation_id = $1 AND loses AND NOT ${HAS_GONE_AHEAD}`, [
    id,
  ]);
  if (users_losing > 0) await addToResult(tx, id, { users_losing });
  return users_losing;
}
