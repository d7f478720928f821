import type { Transaction } from '@tenure/platform/database';
import { BEFORE_ALL_IDS } from '../operations/operation-people';

const MEMBERS = `links WHERE ended_at IS NULL AND target_id = ANY (ARRAY(
  WITH RECURSIVE below AS (SELECT $1::uuid AS id UNION SELECT groups.id FROM groups JOIN below ON parent_id = below.id)
  SELECT id FROM below))`;

/** Of the group and those below it. */
export function countMembers(tx: Transaction, groupId: string): Promise<number> {
  return tx.count(`(SELECT DISTINCT user_id FROM ${MEMBERS}) AS members`, [groupId]);
}

export function membersAfter(tx: Transaction, groupId: string, userId: string | null): Promise<{ user_id: string }[]> {
  return tx.sql(`SELECT DISTINCT user_id FROM ${MEMBERS} AND user_id > $2 ORDER BY user_id LIMIT 5000`, [
    groupId,
    userId ?? BEFORE_ALL_IDS,
  ]);
}
