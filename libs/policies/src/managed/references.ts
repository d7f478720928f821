import type { Transaction } from '@tenure/platform/database';
import { invalid } from '@tenure/platform/runtime';

const NOUNS = { applications: 'an application', entitlements: 'an entitlement', roles: 'a role', groups: 'a group' };

/** Refuses the field unless each id that it gives is a present row of the table. */
export async function checkReferences(
  tx: Transaction,
  table: keyof typeof NOUNS,
  field: string,
  given: string[] | string | null | undefined,
): Promise<void> {
  const [unknown] = await tx.sql<{ id: string }>(
    `SELECT unnest($1::uuid[]) AS id EXCEPT SELECT id FROM ${table} WHERE id = ANY ($1) AND deleted_at IS NULL`,
    [[given ?? []].flat()],
  );
  if (unknown !== undefined) throw invalid(field, `${unknown.id} is not ${NOUNS[table]} of this tenant`);
}
