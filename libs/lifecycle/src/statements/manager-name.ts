import type { Transaction } from '@tenure/platform/database';
import { isObject, type Attributes } from '@tenure/rules';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

/** Where a SCIM record names the manager, as an SQL path. */
export const MANAGER_NAME = `'{"${ENTERPRISE}",manager,displayName}'::text[]`;
export const MANAGER_KEY = `'{"${ENTERPRISE}",manager,value}'::text[]`;

/**
 * A record is sealed under its own person's key, which the manager's erasure does not destroy. So the manager's name
 * is kept empty, and is looked up when the record is read.
 */
export function withoutManagerName(document: Attributes): Attributes {
  const extension = document[ENTERPRISE];
  if (!isObject(extension) || !isObject(extension.manager) || !('displayName' in extension.manager)) return document;
  return { ...document, [ENTERPRISE]: { ...extension, manager: { ...extension.manager, displayName: '' } } };
}

/** For the records that an earlier release stored with the name. It may be a former one, so all of them are emptied. */
export async function forgetManagerNames(tx: Transaction): Promise<void> {
  await tx.sql(
    `UPDATE feed_records SET document = jsonb_set(document, ${MANAGER_NAME}, '""')
     WHERE document #>> ${MANAGER_NAME} <> ''`,
  );
}
