import { writesFor } from '@tenure/accounts';
import type { Transaction } from '@tenure/platform/database';
import type { Author } from '@tenure/platform/event-store';
import { unique } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { standingOf } from '../accounts/account-shaper';
import type { AccountsChange, DesiredAccountsRow } from '../accounts/desired-accounts';
import { abilitiesOf, ConnectorRow, TARGETS } from '../connectors/connector.resource';
import { askForRematch } from '../inventory/rematch';
import { hasJustLeft } from '../offboarding/offboarding';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { GRANT, REVOCATION } from './delivery';
import { grantedBy, nudge, queue, queuePeople, type Order } from './queue';

/** @param hasAccounts then it follows everyone's state, since anyone may have an account there that Tenure never gave them */
function orderFor(connector: ConnectorRow, hasAccounts: boolean, change: AccountsChange): Order[] {
  const { before, after, decisions, commands, traceparent } = change;
  const { id: connector_id, application_id } = connector;
  const [was, is] = [before?.accounts[application_id ?? ''], after.accounts[application_id ?? '']];
  const command = commands.find((each) => each.application_id === application_id);
  if (!command?.added.length && decisions.every(({ type }) => type === 'identity.adoption-undone')) return [];
  const leaves = hasJustLeft(before, after, decisions) || after.erased === true;
  const pauses =
    (before?.state === 'active' && decisions.some(({ data }) => data.state !== 'active')) ||
    (after.state === 'suspended' && before?.state !== 'suspended');
  const returns = after.state === 'active' && (before?.state === 'suspended' || hasGone(before?.state ?? null));
  const followsState = application_id === null || hasAccounts;
  // A leaver's account is read back afresh, though it may have been disabled long ago.
  if (command === undefined && !(leaves && is !== undefined) && !(followsState && (leaves || pauses || returns)))
    return [];
  const stops =
    leaves || (pauses && (followsState || was?.enabled === true)) || (was?.enabled === true && !is?.enabled);
  return [
    {
      connector_id,
      user_id: after.user.id,
      priority: stops || (command?.removed.length ?? 0) > 0 ? REVOCATION : GRANT,
      ends_sessions: stops,
      granted_ids: unique([...grantedBy(connector, was), ...grantedBy(connector, is)]),
      traceparent,
    },
  ];
}

export async function queueChanges(tx: Transaction, changes: AccountsChange[]): Promise<void> {
  const targets = changes.length === 0 ? [] : await tx.sql<ConnectorRow>(`SELECT * FROM ${TARGETS}`);
  if (targets.length === 0) return;
  const moved = changes.filter(
    ({ before, after, decisions }) =>
      before && !hasGone(after.state) && decisions.some(({ data }) => data.eventType === 'mover'),
  );
  if (moved.length > 0) await nudge(tx, '$1', [moved.map(({ after }) => after.user.id)]);
  const withAccounts = targets.filter((target) => abilitiesOf(target) !== null).map(({ id }) => id);
  await queue(
    tx,
    targets.flatMap((target) =>
      changes.flatMap((change) => orderFor(target, withAccounts.includes(target.id), change)),
    ),
  );
  if (changes.some(({ decisions }) => decisions.some(({ data }) => !data.accessOnly)))
    await askForRematch(tx, withAccounts);
}

/**
 * For a connector that is new, has changed, or may do more than before: everyone who has or had access, whoever's work
 * was withheld, and where it follows everyone's state, all who have left or are suspended. Nobody can be searched for
 * once they are erased.
 */
export async function queueEveryone(author: Author, connector: ConnectorRow): Promise<void> {
  if (connector.source_only) return;
  const { id, application_id, mode } = connector;
  const followsState = application_id === null || abilitiesOf(connector) !== null;
  const all = await author.tx.sql<DesiredAccountsRow>(
    `SELECT wanted.user_id, desired
     FROM desired_accounts AS wanted
       LEFT JOIN deliveries ON deliveries.user_id = wanted.user_id AND connector_id = $1
     WHERE desired -> 'accounts' ? $2
        OR status = 'withheld'
        OR $3 AND desired ->> 'state' NOT IN ('active', 'pending') AND (status IS NOT NULL OR NOT desired ? 'erased')`,
    [id, application_id ?? '', followsState],
  );
  const people = all.filter(({ desired }) => hasGone(desired.state) || writesFor(mode, standingOf(desired)));
  await queuePeople(author.tx, connector, people);
  await reviewOffboardings(
    author,
    people.flatMap(({ user_id, desired }) => (hasGone(desired.state) ? user_id : [])),
  );
}
