import type { Account } from '@tenure/accounts';
import { ADOPTION_EVENTS, type RecordedDecision } from '@tenure/lifecycle/contract';
import type { Author } from '@tenure/platform/event-store';
import { unique } from '@tenure/platform/runtime';
import type { AccountsChange } from '../accounts/desired-accounts';
import { abilitiesOf, ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { reviseFindings } from '../reconciliation/findings';
import { saveAccounts } from './account.events';
import { linkedAccounts } from './accounts.queries';
import { targetOf } from './target';

function adoptedIn({ data }: RecordedDecision, { connectorId }: Account): string[] {
  return data.sources
    .filter(({ type, originId }) => type === 'adopted' && originId === connectorId)
    .map((source) => source.entitlementId);
}

/**
 * Notes on each account which of its memberships were adopted. That commits with the desired accounts, so no delivery
 * sees a mark without its source and takes the membership away.
 */
export async function markAdoptions(author: Author, all: AccountsChange[]): Promise<void> {
  const { tx } = author;
  const decided = new Map(
    all.map(({ after, decisions }) => [after.user.id, decisions.filter(({ type }) => ADOPTION_EVENTS.includes(type))]),
  );
  const userIds = [...decided].flatMap(([id, decisions]) => (decisions.length === 0 ? [] : id));
  if (userIds.length === 0) return;
  const accounts = Map.groupBy(await linkedAccounts(tx, userIds), ({ connectorId }) => connectorId);
  for (const connector of await tx.sql<ConnectorRow>(`SELECT * FROM ${TARGETS}`)) {
    const own = accounts.get(connector.id);
    if (own === undefined || abilitiesOf(connector) === null) continue;
    const { book } = await targetOf(tx, connector);
    const marked = (account: Account, decision: RecordedDecision): Account => {
      const sources = adoptedIn(decision, account);
      if (decision.type === 'identity.adoption-undone')
        return { ...account, adopted: account.adopted.filter((id) => sources.includes(id)) };
      const had = sources.filter((id) => book.groupIdsOf([id]).some((groupId) => account.groupIds?.includes(groupId)));
      return had.length === 0 ? account : { ...account, settled: true, adopted: unique([...account.adopted, ...had]) };
    };
    await saveAccounts(
      author,
      own.map((before) => ({ before, after: (decided.get(before.userId ?? '') ?? []).reduce(marked, before) })),
    );
    await reviseFindings(tx, connector, userIds);
  }
}
