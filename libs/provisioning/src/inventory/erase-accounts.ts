import { erase } from '@tenure/accounts';
import type { Author } from '@tenure/platform/event-store';
import { saveAccounts } from './account.events';
import { accountsNaming, linkedAccounts } from './accounts.queries';

/**
 * Destroys the names and addresses of these people's accounts, and of those that may be nobody's but theirs. The
 * targets' ids stay, so that a removal which is still on its way can arrive.
 */
export async function eraseAccounts(author: Author, userIds: string[]): Promise<void> {
  const { tx, journal } = author;
  const naming = (await accountsNaming(tx, userIds)).filter(
    ({ erased, candidates }) => !erased && candidates.length > 0,
  );
  const living = await tx.sql<{ id: string }>(`SELECT id FROM users WHERE id = ANY ($1) AND state <> 'erased'`, [
    naming.flatMap(({ candidates }) => candidates.map(({ userId }) => userId)),
  ]);
  const livingIds = new Set(living.map(({ id }) => id));
  const suspected = naming.filter(({ candidates }) => !candidates.some(({ userId }) => livingIds.has(userId)));
  const accounts = [...(await linkedAccounts(tx, userIds)), ...suspected];
  await saveAccounts(
    author,
    accounts.map((before) => ({ before, after: erase(before), type: 'account.erased' })),
  );
  await journal.keyring.destroyPersonalKeys(
    tx,
    accounts.map(({ id }) => id),
  );
  await tx.sql(
    'DELETE FROM discrepancies WHERE (connector_id, account_id) IN (SELECT * FROM unnest($1::uuid[], $2::text[]))',
    [accounts.map(({ connectorId }) => connectorId), accounts.map(({ targetId }) => targetId)],
  );
}
