import { AssignmentRow, presentLinks } from '@tenure/lifecycle/contract';
import type { Concerned } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { partition } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';

/** The memberships that a directory keeps and no longer lists, with what would go with them. They wait for the brake. */
export async function lostMemberships(
  tx: Transaction,
  { book }: TenantRules,
  feed: string,
  listed: Map<string, string[]>,
): Promise<Concerned[]> {
  const links = await presentLinks(tx, [...listed.keys()]);
  const losing = [...links].flatMap(([user_id, own]) => {
    const [lost, kept] = partition(
      own,
      (link) => link.managed_by === feed && !listed.get(user_id)?.includes(link.target_id),
    );
    return lost.length === 0 ? [] : { user_id, lost, kept };
  });
  const held = Map.groupBy(
    await tx.findAll(
      AssignmentRow,
      'user_id',
      losing.map(({ user_id }) => user_id),
    ),
    (row) => row.user_id,
  );
  return losing.map(({ user_id, lost, kept }) => {
    const staying = new Set(kept.flatMap(({ target_id }) => book.groups.lineage(target_id).map(({ id }) => id)));
    const sources = Map.groupBy(held.get(user_id) ?? [], (row) => row.entitlement_id);
    const entitlement_ids = [...sources]
      .filter(([, own]) => own.every(({ source, origin_id }) => source === 'group' && !staying.has(origin_id ?? '')))
      .map(([id]) => id);
    return {
      user_id,
      assignment_ids: lost.map(({ target_id }) => target_id),
      entitlement_ids,
      loses: entitlement_ids.length > 0,
    };
  });
}
