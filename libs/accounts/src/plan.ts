import { sameJson } from '@tenure/rules';
import type { Account, Closing } from './account';
import {
  aimsOf,
  heldIds,
  heldOn,
  lacksAccount,
  type Aim,
  type Grant,
  type Situation,
  type Target,
  type Wanted,
} from './aims';
import { attributeChanges, type Change } from './attribute-changes';

export const MODES = ['observe', 'offboard', 'enforce'] as const;
export type Mode = (typeof MODES)[number];

export const ACTIONS = ['create', 'update', 'enable', 'disable', 'grant', 'revoke', 'delete'] as const;

/** One write to a target. A grant without an account is for the one that the same plan creates. */
export type Write =
  | { action: 'create'; account: null; enabled: boolean }
  | { action: 'update'; account: Account; changes: Change[] }
  | { action: 'enable' | 'delete'; account: Account }
  | { action: 'disable'; account: Account; closing: Closing; setsState: boolean; endsSessions: boolean }
  | { action: 'grant'; account: Account | null; grant: Grant }
  | { action: 'revoke'; account: Account; groupId: string };

function disabling({ account, enabled, enforced, closing }: Aim, { abilities }: Target): Write[] {
  if (enabled || !enforced || closing === null) return [];
  const { endsSessions, misreadsState, lag } = abilities;
  // Once for each reason, whatever was read: a session outlives a lock by hand, and a reading may be wrong.
  const isNew = closing === 'no_access' ? account.closedFor === null : account.closedFor !== closing;
  const setsState =
    account.enabled || (account.paused && closing === 'leaving') || (isNew && (misreadsState || lag > 0));
  return setsState || (isNew && endsSessions) ? [{ action: 'disable', account, closing, setsState, endsSessions }] : [];
}

/** The groups that the account has on Tenure's account, or may have, and that its owner no longer holds. */
function owedGroups({ account, isPrimary }: Aim, { wanted, grantedIds }: Situation, { book }: Target): Set<string> {
  const owed = [
    ...account.granted,
    ...book.groupIdsOf([...account.adopted, ...(isPrimary ? grantedIds : [])]),
    ...(wanted.standing === 'left' ? account.leftIn : []),
  ];
  const kept = new Set(book.groupIdsOf(heldOn(account, wanted)));
  return new Set(owed.filter((id) => !kept.has(id) && book.group(id)?.gone === false));
}

/** The managed groups that the account is in and that its owner does not hold. */
export function extraGroups({ groupIds }: Account, wanted: Wanted | null, { book }: Target): string[] {
  const kept = new Set(wanted === null ? [] : book.groupIdsOf(heldIds(wanted)));
  return (groupIds ?? []).filter((id) => book.managed.has(id) && !kept.has(id));
}

/** The groups that the account has to be out of, whether or not it is in them. */
export function unwantedGroups(aim: Aim, situation: Situation, target: Target): string[] {
  if (!target.abilities.groups) return [];
  const extra = aim.emptied ? extraGroups(aim.account, situation.wanted, target) : [];
  return [...new Set([...owedGroups(aim, situation, target), ...extra])];
}

/** Where membership is unknown or may be stale, removals are sent whatever was read. */
function revoking(aim: Aim, situation: Situation, target: Target): Write[] {
  const { account } = aim;
  const wereSent = aim.closing === 'leaving' && account.closedFor === 'leaving' && account.granted.length === 0;
  return unwantedGroups(aim, situation, target)
    .filter((id) => (situation.mayBeStale && !wereSent) || (account.groupIds?.includes(id) ?? true))
    .map((groupId) => ({ action: 'revoke', account, groupId }));
}

function granting({ account, grants }: Aim, { mayBeStale, fixing }: Situation, { abilities, book }: Target): Write[] {
  const { groupIds, granted, adopted, writtenAt, targetId } = account;
  const isThere = (id: string, { entitlementId, parameters }: Grant): boolean => {
    if (parameters !== undefined && !sameJson(account.parameters[id], parameters)) return false;
    if (groupIds === null) return granted.includes(id) && !fixing.includes(targetId);
    const wasNotRemoved = granted.includes(id) || adopted.includes(entitlementId);
    return groupIds.includes(id) && (wasNotRemoved || !mayBeStale || writtenAt === null);
  };
  return (abilities.groups ? grants : [])
    .filter((grant) => !book.groupIdsOf([grant.entitlementId]).some((id) => isThere(id, grant)))
    .map((grant) => ({ action: 'grant', account, grant }));
}

function enabling({ account, enabled, enforced }: Aim, { mayBeStale }: Situation): Write[] {
  const isOff = !account.enabled || (mayBeStale && account.disabledByTenure);
  return enabled && enforced && isOff ? [{ action: 'enable', account }] : [];
}

function updating({ account, mapped }: Aim, { wanted }: Situation, { abilities }: Target): Write[] {
  const changes = mapped && abilities.updates ? attributeChanges(account, wanted) : [];
  return changes.length === 0 ? [] : [{ action: 'update', account, changes }];
}

/** Erasure deletes the account that stood for the person's access. One that Tenure only came across stays disabled. */
function deleting({ account, isPrimary }: Aim, { wanted, accounts }: Situation, target: Target): Write[] {
  const followsDeletedOne = accounts.some(({ gone, closedFor }) => gone && closedFor === 'leaving');
  const isTenures =
    account.matchedBy === 'created' ||
    (isPrimary && !followsDeletedOne && (wanted.knownHere || !target.hasApplication));
  const deletes = wanted.erased && target.deletesOnErasure && target.abilities.deletes && isTenures;
  return deletes ? [{ action: 'delete', account }] : [];
}

function creating({ wanted }: Situation, { abilities }: Target): Write[] {
  return [
    { action: 'create', account: null, enabled: wanted.standing === 'active' },
    ...(abilities.groups ? wanted.grants : []).map((grant): Write => ({ action: 'grant', account: null, grant })),
  ];
}

/**
 * Every write that one person's accounts need, in order: what takes access away comes first, and what is only
 * cosmetic last. Deliveries carry out this list, and the preview shows it.
 */
export function plan(situation: Situation, target: Target): Write[] {
  if (lacksAccount(situation, target)) return situation.inDoubt ? [] : creating(situation, target);
  const aims = aimsOf(situation, target);
  return [
    ...aims.flatMap((aim) => disabling(aim, target)),
    ...aims.flatMap((aim) => revoking(aim, situation, target)),
    ...aims.flatMap((aim) => deleting(aim, situation, target)),
    ...aims.flatMap((aim) => granting(aim, situation, target)),
    ...aims.flatMap((aim) => enabling(aim, situation)),
    ...aims.flatMap((aim) => updating(aim, situation, target)),
  ];
}

export function takesAccess({ action }: Write): boolean {
  return action === 'disable' || action === 'revoke' || action === 'delete';
}

/** Whether it gives an account the person's mapped name, which another account may have. */
export function takesName(write: Write, { naming }: Wanted): boolean {
  return (
    write.action === 'create' ||
    (write.action === 'update' && write.changes.some(({ field }) => field === naming.field))
  );
}

/** What is left of a plan when the name is taken. */
export function withoutName(writes: Write[], wanted: Wanted): Write[] {
  return writes.filter((write) => write.account !== null && !takesName(write, wanted));
}

/** Whether a connector in this mode writes anything for someone of this standing. */
export function writesFor(mode: Mode, standing: Wanted['standing']): boolean {
  return mode === 'enforce' || (mode === 'offboard' && (standing === 'left' || standing === 'suspended'));
}

export function isAllowed(mode: Mode, standing: Wanted['standing'], { action }: Write): boolean {
  return writesFor(mode, standing) && (mode === 'enforce' || action === 'disable' || action === 'revoke');
}
