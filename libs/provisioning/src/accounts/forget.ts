import { forgetDeclared } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { eraseAccounts } from '../inventory/erase-accounts';
import { attestations } from '../offboarding/attestations';
import { PROVISIONING_DATA } from '../personal-data';

/** The targets' account ids stay, so that a removal which is still on its way can arrive. */
export async function forgetInProvisioning(author: Author, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const { tx } = author;
  await eraseAccounts(author, ids);
  await attestations.forget(author, await tx.findAll(attestations.table, 'user_id', ids));
  await forgetDeclared(tx, PROVISIONING_DATA, ids);
  for (const statement of [
    `UPDATE provisioning_commands SET commands = jsonb_set(commands::jsonb, '{user}',
       jsonb_build_object('id', user_id, 'external_id', NULL, 'email', NULL, 'display_name', NULL))::text WHERE user_id = ANY ($1)`,
    `UPDATE asset_changes SET asset_external_id = NULL WHERE user_id = ANY ($1) AND status = 'done'`,
  ]) {
    await tx.sql(statement, [ids]);
  }
  await tx.sql('UPDATE connector_states SET last_error = NULL, listing_error = NULL');
}
