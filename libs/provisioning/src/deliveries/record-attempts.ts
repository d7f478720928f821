import { raiseAlert } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { recordNotes, type Author } from '@tenure/platform/event-store';
import { DAY, isoTime, unique } from '@tenure/platform/runtime';
import { hasGone } from '@tenure/rules';
import type { StoredConnector } from '../connectors/connector-opener';
import { ConnectorRow, connectors } from '../connectors/connector.resource';
import { peopleConcerned } from '../inventory/follow-up';
import { askForListing } from '../inventory/keep-listing';
import { openOffboardings } from '../offboarding/offboarding';
import { reviewOffboardings } from '../offboarding/review-offboardings';
import { resolveFixed } from '../reconciliation/discrepancies';
import { keepLeaversFindings, reviseFindings } from '../reconciliation/findings';
import { afterAttempt } from './after-attempt';
import type { Attempt } from './attempt';
import { Delivery } from './delivery';
import { deliveriesAt, queueChecks } from './queue';
import { recordEdits } from './record-edits';

async function alertParked(tx: Transaction, { id, name }: ConnectorRow): Promise<void> {
  if (
    (await tx.count(`deliveries WHERE connector_id = $1 AND status = 'parked' AND next_attempt_at IS NOT NULL`, [id])) >
    0
  )
    return;
  await raiseAlert(tx, {
    kind: 'delivery_parked',
    message: `The connector "${name}" keeps failing, and has parked work.`,
  });
}

/** Once a day at most for each connector. */
async function alertDoubt(tx: Transaction, { name }: ConnectorRow): Promise<void> {
  const message = `Someone waits for an account at "${name}" until an admin decides whether an existing one is theirs.`;
  const recent = `alerts WHERE kind = 'account_in_doubt' AND message = $1 AND created_at > $2`;
  if ((await tx.count(recent, [message, isoTime(Date.now() - DAY)])) === 0)
    await raiseAlert(tx, { kind: 'account_in_doubt', message });
}

function isNews({ status, applied_at }: Delivery, before: Delivery | undefined): boolean {
  if (status === 'parked') return before?.status !== 'parked';
  if (status !== 'applied' && status !== 'verified') return false;
  return (
    applied_at !== null &&
    (applied_at !== before?.applied_at || before.status !== status) &&
    before?.purpose !== 'check'
  );
}

/** @param timedOut those for whom a request has timed out. The caller holds the accounts' lock. */
export async function recordAttempts(
  author: Author,
  stored: StoredConnector,
  attempts: Attempt[],
  timedOut: Set<string>,
): Promise<void> {
  const { tx, journal, actor } = author;
  const { row: connector } = stored;
  const { changes, overtaken } = await recordEdits(
    author,
    connector,
    attempts.flatMap(({ edits }) => edits),
  );
  const leavers = attempts.flatMap(({ delivery }) =>
    hasGone(delivery.desired?.state ?? null) ? delivery.user_id : [],
  );
  // A deleted connector's rows stay as they were when it was deleted, so that no late outcome completes a step.
  const userIds = (await connectors.find(tx, connector.id)) ? attempts.map(({ delivery }) => delivery.user_id) : [];
  const current = new Map((await deliveriesAt(tx, connector.id, userIds)).map((row) => [row.user_id, row]));
  const leftAt = new Map((await openOffboardings(tx, leavers)).map(({ user_id, started_at }) => [user_id, started_at]));
  const next = attempts.flatMap((attempt) => {
    const row = current.get(attempt.delivery.user_id);
    if (row === undefined) return [];
    const left = attempt.delivery.desired?.erased ? undefined : leftAt.get(row.user_id);
    const times = attempt.edits.flatMap(({ account }) => account.writtenAt ?? []);
    const closedAt = left === undefined ? null : ([left, ...times].sort().at(-1) ?? null);
    return afterAttempt(row, attempt, { stored, now: Date.now(), timedOut: timedOut.has(row.user_id), closedAt });
  });
  if (next.some(({ status }) => status === 'parked')) await alertParked(tx, connector);
  if (attempts.some(({ outcome }) => outcome.type === 'withheld' && outcome.why === 'doubt'))
    await alertDoubt(tx, connector);
  await tx.upsert(Delivery, next);
  const asksForListing = ({ outcome }: Attempt): boolean =>
    outcome.type === 'awaits_listing' || ('awaitsListing' in outcome && outcome.awaitsListing === true);
  if (attempts.some(asksForListing)) await askForListing(tx, connector.id);
  await recordNotes(
    tx,
    journal,
    next
      .filter((row) => isNews(row, current.get(row.user_id)))
      .map(({ user_id, status, connector_id, applied_state }) => ({
        action: `provisioning.${status}`,
        actor,
        subjectId: user_id,
        details: { connector_id, account: applied_state },
      })),
  );
  const finished = next.filter(({ status }) => status === 'applied' || status === 'verified');
  await resolveFixed(
    tx,
    connector.id,
    finished.flatMap(({ user_id }) => (current.get(user_id)?.thorough ? user_id : [])),
  );
  await reviseFindings(
    tx,
    connector,
    finished.map(({ user_id }) => user_id),
  );
  const read = finished.filter(({ user_id, readable }) => readable && leftAt.has(user_id));
  await queueChecks(
    tx,
    connector.id,
    read.flatMap(({ user_id, awaits_listing }) => (overtaken.has(user_id) && !awaits_listing ? user_id : [])),
  );
  await keepLeaversFindings(
    author,
    connector,
    read.flatMap(({ user_id }) => current.get(user_id) ?? []),
  );
  const inDoubt = changes.filter(
    ({ before, after }) => after.userId === null || (before !== null && before.userId !== after.userId),
  );
  await reviewOffboardings(author, unique([...leavers, ...peopleConcerned(inDoubt)]));
}
