import { ignore, link, unlink, type Account, type Signature } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { conflict, invalid, isoTime, notFound, present, unique } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { AccountShaper } from '../accounts/account-shaper';
import type { DesiredAccounts } from '../accounts/desired-accounts';
import { ConnectorRow } from '../connectors/connector.resource';
import { saveAccounts, type AccountChange } from './account.events';
import { accountsById, linkedAccounts } from './accounts.queries';
import { afterDecisions } from './follow-up';

/** An admin's word on one account. A link without a person is to its only candidate. */
export interface AccountDecision {
  accountId: string;
  action: 'link' | 'unlink' | 'ignore' | 'make_primary';
  userId?: string | null;
  reason?: string | null;
}

/** Adopted entitlements that none of the person's accounts has any longer. */
export interface Disowned {
  userId: string;
  entitlementIds: string[];
}

type Owner = DesiredAccounts['user'] & { attributes: Attributes; state: string };

function ownerOf({ candidates, userId }: Account, given: string | null | undefined): string {
  if (given) return given;
  if (userId !== null) return userId;
  const [only, ...others] = candidates;
  if (only === undefined || others.length > 0)
    throw invalid('user_id', 'is required for an account without exactly one candidate');
  return only.userId;
}

async function linking(
  tx: Transaction,
  before: Account,
  userId: string,
  connector: ConnectorRow,
  signature: Signature,
): Promise<Account> {
  const [owner] = await tx.sql<Owner>(
    'SELECT id, external_id, email, display_name, attributes, state FROM users WHERE id = $1',
    [userId],
  );
  if (owner === undefined) throw invalid('user_id', 'must name a known person');
  if (before.userId !== null && before.userId !== userId)
    throw conflict('already_linked', 'This account is linked to someone else. Unlink it first.');
  const { attributes, state, ...user } = owner;
  if (state === 'erased' && !before.erased) throw conflict('erased', 'This person has been erased.', 'user_id');
  const shaper = new AccountShaper(connector);
  return link(
    before,
    userId,
    before.erased ? null : { template: shaper.naming.template, name: shaper.nameOf(user, attributes) },
    signature,
  );
}

async function changeOf(
  { tx, actor }: Author,
  before: Account,
  connector: ConnectorRow,
  decision: AccountDecision,
): Promise<AccountChange> {
  const signature = { by: actor, at: isoTime(Date.now()) };
  switch (decision.action) {
    case 'link':
      return {
        before,
        after: await linking(tx, before, ownerOf(before, decision.userId), connector, signature),
        type: 'account.linked',
      };
    case 'unlink':
      return { before, after: unlink(before, signature), type: 'account.unlinked' };
    case 'ignore':
      if (!decision.reason) throw invalid('reason', 'is required to ignore an account');
      return { before, after: ignore(before, decision.reason, signature), type: 'account.ignored' };
    case 'make_primary':
      if (before.userId === null || before.gone)
        throw conflict('invalid_state', 'Only a linked account that exists can be primary.');
      return { before, after: { ...before, primarySince: signature.at, settled: true }, type: 'account.made-primary' };
  }
}

async function disownedBy(tx: Transaction, changes: AccountChange[]): Promise<Disowned[]> {
  const lost = changes.flatMap(({ before, after }) =>
    before?.adopted.length && after.match === 'unmatched' ? before : [],
  );
  const kept = await linkedAccounts(
    tx,
    lost.flatMap(({ userId }) => userId ?? []),
  );
  return lost.flatMap(({ userId, adopted }) => {
    const entitlementIds = adopted.filter(
      (id) => !kept.some((each) => each.userId === userId && each.adopted.includes(id)),
    );
    return userId === null || entitlementIds.length === 0 ? [] : { userId, entitlementIds };
  });
}

/** All of the decisions, or none. The caller holds the accounts' lock. */
export async function decideAccounts(
  author: Author,
  decisions: AccountDecision[],
): Promise<{ accounts: Account[]; disowned: Disowned[] }> {
  const { tx } = author;
  const stored = new Map(
    (
      await accountsById(
        tx,
        decisions.map(({ accountId }) => accountId),
      )
    ).map((each) => [each.id, each]),
  );
  const rows = await tx.findAll(ConnectorRow, 'id', unique([...stored.values()].map(({ connectorId }) => connectorId)));
  const changes: AccountChange[] = [];
  for (const decision of decisions) {
    const before = stored.get(decision.accountId.toLowerCase());
    if (before === undefined) throw notFound('account');
    changes.push(
      await changeOf(
        author,
        before,
        present(
          rows.find(({ id }) => id === before.connectorId),
          'the connector',
        ),
        decision,
      ),
    );
  }
  await saveAccounts(author, changes);
  for (const connector of rows) {
    const own = changes.filter(({ after }) => after.connectorId === connector.id);
    // It is nobody's orphan any longer, or may not be touched.
    await tx.sql(
      `UPDATE discrepancies SET status = 'resolved' WHERE connector_id = $1 AND account_id IN (SELECT unnest($2::text[]))`,
      [connector.id, own.flatMap(({ before, after }) => (before?.match === after.match ? [] : after.targetId))],
    );
    await afterDecisions(author, connector, own);
  }
  return { accounts: changes.map(({ after }) => after), disowned: await disownedBy(tx, changes) };
}
