import { match, type People } from '@tenure/accounts';
import { isoTime, SECOND } from '@tenure/platform/runtime';
import type { Transaction } from '@tenure/platform/database';
import type { ConnectorRow } from '../connectors/connector.resource';
import { accountOf } from './account-rows';
import { saveAccounts } from './account.events';
import { accountsById, pagesOfAccounts } from './accounts.queries';
import { afterReading } from './follow-up';
import { loadPeople } from './people';
import type { TenantStore } from './tenant-store';

/** People mostly arrive many at a time, and are then matched together. */
export async function askForRematch(tx: Transaction, connectorIds: string[]): Promise<void> {
  if (connectorIds.length === 0) return;
  await tx.sql('UPDATE connector_states SET rematch_at = $2 WHERE id = ANY ($1) AND rematch_at IS NULL', [
    connectorIds,
    isoTime(Date.now() + SECOND),
  ]);
}

/** Matches again the accounts whose link is not settled, if people's keys have changed. It calls no target. */
export async function rematch(store: TenantStore, connector: ConnectorRow): Promise<void> {
  const due = await store.write(({ tx }) =>
    tx.sql('UPDATE connector_states SET rematch_at = NULL WHERE id = $1 AND rematch_at IS NOT NULL RETURNING id', [
      connector.id,
    ]),
  );
  if (due.length === 0) return;
  try {
    let loaded: People | undefined;
    for await (const rows of pagesOfAccounts(store.read, connector, { where: 'NOT settled' })) {
      const people = (loaded ??= await loadPeople(store, connector));
      const ids = rows.map(accountOf).flatMap((account) => (match(account, people) === account ? [] : account.id));
      if (ids.length === 0) continue;
      await store.write(async (author) => {
        const changes = (await accountsById(author.tx, ids)).map((before) => ({
          before,
          after: match(before, people),
        }));
        await afterReading(author, connector, await saveAccounts(author, changes));
      });
    }
  } catch (error) {
    await store.write(({ tx }) => askForRematch(tx, [connector.id]));
    throw error;
  }
}
