import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import type { Transaction } from '@tenure/platform/database';

const PAGE = 5000;

const AND_BELOW = `WITH RECURSIVE below AS (
  SELECT $1::uuid AS id UNION SELECT groups.id FROM groups JOIN below ON parent_id = below.id) SELECT id FROM below`;

/** Of the group and those below it. */
export function countMembers(tx: Transaction, groupId: string): Promise<number> {
  return tx.count(
    `(SELECT DISTINCT user_id FROM links WHERE ended_at IS NULL AND target_id = ANY (ARRAY(${AND_BELOW}))) AS members`,
    [groupId],
  );
}

/** No more than a page is read of each group, so that a page costs the same however large they are. */
export function membersAfter(tx: Transaction, groupId: string, userId: string | null): Promise<{ user_id: string }[]> {
  return tx.sql(
    `SELECT DISTINCT user_id FROM (${AND_BELOW}) AS tree,
     LATERAL (SELECT DISTINCT user_id FROM links WHERE target_id = tree.id AND user_id > $2 AND ended_at IS NULL
              ORDER BY user_id LIMIT ${PAGE}) AS members
     ORDER BY user_id LIMIT ${PAGE}`,
    [groupId, userId ?? BEFORE_ALL_IDS],
  );
}
