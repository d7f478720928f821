import { isGroup, type Connector, type DesiredAccount, type ObservedAccount } from '@tenure/connectors/contract';
import { cannot, failureOf, RemoteError } from '@tenure/platform/outbound';
import { isoTime } from '@tenure/platform/runtime';
import { digestOf, type DueDelivery, type Wanted } from './desired-account';

/** How far one attempt came. */
export interface Attempt {
  delivery: DueDelivery;
  account: Wanted;
  applied_at: string | null;
  read_back_at: string | null;
  /** Nothing had changed, so nothing was sent. */
  skipped: boolean;
  readable: boolean;
  /** Why the read-back proves less than all. */
  doubt: string | null;
  error: unknown;
}

const NAME_ERASED = 'The person was erased before the target could be searched for their name.';
const LOST = "The account has not been found since the connector's address changed.";
const UNKNOWN_MEMBERSHIP = 'The removals were sent, but the target does not say who is in its groups.';

/** Throws if the target still has what should be gone. Answers what could not be seen. */
function checkReadBack(observed: ObservedAccount | null, { state, revoke, forbid, hold }: Wanted): string | null {
  if (observed === null) return null;
  const unwanted = [...revoke, ...forbid];
  const kept = observed.groups?.find(
    (group) => unwanted.some((key) => isGroup(group, key)) && !hold.some(({ key }) => isGroup(group, key)),
  );
  if (state !== 'enabled' && observed.enabled)
    throw new RemoteError('The target accepted the change, but the account is still enabled.', { isolated: true });
  if (kept)
    throw new RemoteError(`The target accepted the change, but the account is still in "${kept.name}".`, {
      isolated: true,
    });
  return observed.groups === null && unwanted.length > 0 ? UNKNOWN_MEMBERSHIP : null;
}

/**
 * Applies an account's state, and reads back whatever takes access away. It never throws.
 * @param isTaken whether an account is another person's
 */
export async function deliver(
  connector: Connector,
  delivery: DueDelivery,
  wanted: Wanted,
  isTaken: (accountId: string) => Promise<boolean>,
): Promise<Attempt> {
  const link = async (accountId: string, created: boolean): Promise<void> => {
    if (!created && (accountId !== account.accountId || delivery.orphan) && (await isTaken(accountId))) {
      throw cannot("The target's account of this name belongs to someone else in Tenure.");
    }
    account.accountId = accountId;
  };
  const account: DesiredAccount = { ...wanted, link };
  const skipped = delivery.digest === digestOf(wanted);
  const attempt: Attempt = {
    delivery,
    account,
    applied_at: null,
    read_back_at: null,
    skipped,
    readable: connector.read !== undefined,
    doubt: null,
    error: null,
  };
  if (skipped) return attempt;
  try {
    const failures: unknown[] = [];
    await connector.apply(account).catch((error: unknown) => failures.push(error));
    // Sessions end even if a group could not be removed.
    if (delivery.ends_sessions && (failures.length === 0 || failureOf(failures[0]).isolated))
      await connector.endSessions?.(account);
    if (failures.length > 0) throw failures[0];
    attempt.applied_at = isoTime(Date.now());
    if (connector.read && (account.state !== 'enabled' || account.revoke.length + account.forbid.length > 0)) {
      attempt.doubt = checkReadBack(await connector.read(account), account);
      if (delivery.desired?.erased && account.accountId === null && delivery.applied_state === null)
        attempt.doubt = NAME_ERASED;
      if (delivery.lost && account.accountId === null) attempt.doubt = LOST;
      attempt.read_back_at = isoTime(Date.now());
    }
  } catch (error) {
    attempt.error = error;
  }
  return attempt;
}
