import { keyOf, writesFor, type Mode } from '@tenure/accounts';
import type { DesiredAccount, Receiver } from '@tenure/connectors/contract';
import { failureOf, RemoteError } from '@tenure/platform/outbound';
import { isoTime, unique } from '@tenure/platform/runtime';
import { comparable } from '@tenure/rules';
import { standingOf, userIn } from '../accounts/account-shaper';
import type { Catalogue } from '../inventory/target';
import type { Attempt, Outcome } from './attempt';

const ERASED = 'The person was erased before the target could be asked about them.';

function desiredAccountOf({ delivery, goal }: Attempt, catalogue: Catalogue): DesiredAccount {
  const granted = [
    ...delivery.granted_keys,
    ...delivery.granted_ids.flatMap((id) => catalogue.get(id) ?? []).map(keyOf),
  ];
  return {
    ...goal,
    user: userIn(delivery),
    sequence: delivery.revision ?? 0,
    stateBefore: delivery.applied_state,
    hasLeft: standingOf(delivery.desired) === 'left',
    accountId: delivery.account_id,
    revoke: unique(granted).filter((key) => !goal.hold.some((held) => comparable(held.key) === comparable(key))),
  };
}

/** Tells a system whose accounts cannot be read how one of them should be. */
export async function notify(receiver: Receiver, attempt: Attempt, mode: Mode, catalogue: Catalogue): Promise<Outcome> {
  const { delivery } = attempt;
  const standing = standingOf(delivery.desired);
  if (!writesFor(mode, standing)) return { type: 'withheld', why: 'mode' };
  const account = desiredAccountOf(attempt, catalogue);
  if (mode === 'offboard' && account.state === 'deleted') account.state = 'disabled';
  const failures: unknown[] = [];
  await receiver.apply(account).catch((error: unknown) => failures.push(error));
  attempt.account_id = account.accountId;
  if (delivery.ends_sessions && (failures.length === 0 || failureOf(failures[0]).isolated))
    await receiver.endSessions?.(account);
  if (failures.length > 0) throw failures[0];
  attempt.applied_at = isoTime(Date.now());
  if (receiver.isActive === undefined || account.state === 'enabled') return { type: 'done', doubt: null };
  if (await receiver.isActive(account))
    throw new RemoteError('The target accepted the change, but the account is still enabled.', { isolated: true });
  attempt.read_back_at = isoTime(Date.now());
  const isUnknown = delivery.desired?.erased && account.accountId === null && delivery.applied_state === null;
  return { type: 'done', doubt: isUnknown ? ERASED : null };
}
