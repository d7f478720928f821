import type { Account } from '@tenure/accounts';
import type { Author } from '@tenure/platform/event-store';
import { unique } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import { DesiredAccountsRow } from '../accounts/desired-accounts';
import type { ConnectorRow } from '../connectors/connector.resource';
import { deliveriesAt, queueChecks, queuePeople } from '../deliveries/queue';
import { openOffboardings } from '../offboarding/offboarding';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { resolveOrphans, reviseFindings } from '../reconciliation/findings';
import type { AccountChange } from './account.events';

/** Its owner, and those whose it may be. */
function peopleOf(account: Account | null): string[] {
  return [account?.userId ?? [], account?.candidates.map(({ userId }) => userId) ?? []].flat();
}

export function peopleConcerned(changes: AccountChange[]): string[] {
  return unique(changes.flatMap(({ before, after }) => [...peopleOf(before), ...peopleOf(after)]));
}

/** An admin has said whose some accounts are, so what waited for that goes ahead. */
export async function afterDecisions(author: Author, connector: ConnectorRow, changes: AccountChange[]): Promise<void> {
  const userIds = peopleConcerned(changes);
  if (connector.deleted_at === null)
    await queuePeople(author.tx, connector, await author.tx.findAll(DesiredAccountsRow, 'user_id', userIds));
  await resolveOrphans(
    author.tx,
    connector.id,
    changes.flatMap(({ before, after }) => (before?.match === 'unmatched' ? after : [])),
  );
  await reviseFindings(author.tx, connector, userIds);
  await reviewOffboardings(author, userIds);
}

/**
 * A reading or a new match has changed some accounts. An offboarding that was never complete goes on with an account
 * that has just been linked. For any other leaver the change is checked, and what turns up is a finding.
 * @param busyWith the person whose own delivery made the reading
 */
export async function afterReading(
  author: Author,
  connector: ConnectorRow,
  changes: AccountChange[],
  busyWith: string | null = null,
): Promise<void> {
  const { tx } = author;
  const userIds = peopleConcerned(changes).filter((id) => id !== busyWith);
  const deliveries = await deliveriesAt(tx, connector.id, userIds);
  if (deliveries.length === 0) return;
  const people = await tx.findAll(
    DesiredAccountsRow,
    'user_id',
    deliveries.map(({ user_id }) => user_id),
  );
  const leavers = new Set(people.filter(({ desired }) => hasGone(desired.state)).map(({ user_id }) => user_id));
  const offboardings = await openOffboardings(tx, [...leavers]);
  const neverVerified = new Set(offboardings.flatMap((row) => (row.first_verified_at === null ? row.user_id : [])));
  const newlyLinked = new Set(
    changes.flatMap(({ before, after }) => (before?.userId === after.userId ? [] : after.userId)),
  );
  const [again, checked] = [new Set<string>(), [] as string[]];
  for (const { user_id, status, purpose, awaits_listing, earlier_rule } of deliveries) {
    const isOver = status === 'applied' || status === 'verified';
    // Work that is under way may have read its accounts before this one was linked.
    const isUnfinished = !isOver || (neverVerified.has(user_id) && !earlier_rule);
    if (awaits_listing && purpose === 'change') continue;
    if (status === 'withheld' ? connector.mode === 'enforce' : newlyLinked.has(user_id) && isUnfinished)
      again.add(user_id);
    else if (leavers.has(user_id) && isOver && !awaits_listing) checked.push(user_id);
  }
  await queuePeople(
    tx,
    connector,
    people.filter(({ user_id }) => again.has(user_id)),
  );
  await queueChecks(tx, connector.id, checked);
  await reviewOffboardings(author, [...leavers]);
}

/** Some groups have become managed, or have stopped being so. Answers the leavers who have an account in one of them. */
export async function leaversIn(
  { tx }: Author,
  connector: ConnectorRow,
  groupIds: string[],
): Promise<DesiredAccountsRow[]> {
  if (groupIds.length === 0) return [];
  return tx.sql<DesiredAccountsRow>(
    `SELECT *
     FROM desired_accounts
     WHERE user_id IN (
       SELECT user_id
       FROM accounts JOIN offboardings USING (user_id), unnest(group_ids) AS member (group_id)
       WHERE connector_id = $1 AND NOT gone AND ended_at IS NULL AND group_id IN (SELECT unnest($2::text[])))`,
    [connector.id, groupIds],
  );
}
