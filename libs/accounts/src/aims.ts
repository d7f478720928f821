import type { Attributes, ParameterValues } from '@tenure/rules';
import type { Account, Closing } from './account';
import { primaryOf } from './decisions';
import type { GroupBook } from './group-book';
import type { Abilities } from './observation';

export interface Grant {
  entitlementId: string;
  parameters?: ParameterValues;
}

/** What Tenure wants for one person at one target. */
export interface Wanted {
  standing: 'pending' | 'active' | 'suspended' | 'left';
  erased: boolean;
  /** They have, had or are about to have access to the connector's application. */
  knownHere: boolean;
  /** The target's attribute that names an account, and what the mapping makes of it. */
  naming: { field: string; template: string; name: string | null };
  /** The mapping's outcome, by the target's attribute. */
  values: Attributes;
  /** The attributes whose values only stand in for a name that Tenure lacks. They replace none that someone else wrote. */
  placeholders?: string[];
  /** What the primary account gets. */
  grants: Grant[];
  /** The entitlements that they hold by adoption alone. Each stays on the account that had it. */
  adoptedIds: string[];
}

export interface Target {
  abilities: Abilities;
  book: GroupBook;
  /** Without one, the connector creates nothing and has accounts follow their owners' state. */
  hasApplication: boolean;
  deletesOnErasure: boolean;
}

/** One person at one target. */
export interface Situation {
  wanted: Wanted;
  /** The accounts that are linked to them. */
  accounts: Account[];
  /** An account that may be theirs waits for an admin. */
  inDoubt: boolean;
  /** The entitlements that a delivery may have granted without its outcome having been kept. */
  grantedIds: string[];
  /** The target's ids of the accounts whose findings are being fixed. */
  fixing: string[];
  /** The last reading may be older than the last write. */
  mayBeStale: boolean;
}

/** How one account should be. */
export interface Aim {
  account: Account;
  isPrimary: boolean;
  enabled: boolean;
  /** Tenure brings about that state. Otherwise a difference is only a finding. */
  enforced: boolean;
  closing: Closing | null;
  /** It is to leave every managed group that its owner does not hold, and not only those that Tenure gave it. */
  emptied: boolean;
  /** It gets the mapping's values. */
  mapped: boolean;
  grants: Grant[];
}

type State = Pick<Aim, 'enabled' | 'enforced' | 'closing'> & Partial<Pick<Aim, 'emptied' | 'mapped'>>;

function adoptedOn({ adopted }: Account, { adoptedIds }: Wanted): string[] {
  return adopted.filter((id) => adoptedIds.includes(id));
}

export function heldIds({ grants, adoptedIds }: Wanted): string[] {
  return [...grants.map(({ entitlementId }) => entitlementId), ...adoptedIds];
}

/** Without what they hold only by the adoption of another account's membership. */
export function heldOn(account: Account, wanted: Wanted): string[] {
  return heldIds({ ...wanted, adoptedIds: adoptedOn(account, wanted) });
}

function stateOf(account: Account, primary: Account, situation: Situation, { hasApplication }: Target): State {
  const { wanted, accounts, grantedIds } = situation;
  const isPrimary = account === primary;
  const isServed = (each: Account): boolean =>
    each.provisioned || each.adopted.length > 0 || (each === primary && grantedIds.length > 0);
  switch (wanted.standing) {
    case 'left':
      return { enabled: false, enforced: true, closing: 'leaving', emptied: true };
    case 'suspended':
      return { enabled: false, enforced: true, closing: 'suspension' };
    case 'pending': {
      const enforced = isServed(account);
      return { enabled: false, enforced, closing: 'no_access', mapped: enforced && isPrimary && wanted.knownHere };
    }
    case 'active':
  }
  const isGranted = isPrimary && wanted.grants.length > 0;
  if (!hasApplication || wanted.grants.length > 0 || accounts.some((each) => adoptedOn(each, wanted).length > 0)) {
    // A second account, such as an admin's, comes back after a suspension but not with a rehire.
    const resumes = account.disabledByTenure && (isPrimary || account.closedFor !== 'leaving');
    const enforced = isGranted || resumes;
    const enabled = enforced || account.enabled || (isPrimary && !hasApplication);
    return { enabled, enforced, closing: null, mapped: isPrimary && hasApplication && enabled };
  }
  // Only at the time, so that an account which is linked to them later is left as it is.
  const goesWithPrimary = !isPrimary && isServed(primary) && primary.closedFor === null;
  if (isServed(account) || goesWithPrimary)
    return { enabled: false, enforced: true, closing: 'no_access', emptied: goesWithPrimary };
  if (account.disabledByTenure && account.closedFor === 'suspension' && !isServed(primary))
    return { enabled: true, enforced: true, closing: null };
  return { enabled: false, enforced: false, closing: 'no_access' };
}

/** For each account that still exists, the primary one last. */
export function aimsOf(situation: Situation, target: Target): Aim[] {
  const { wanted, fixing } = situation;
  const accounts = situation.accounts.filter(({ gone }) => !gone);
  const primary = primaryOf(accounts);
  if (primary === undefined) return [];
  return [...accounts.filter((account) => account !== primary), primary].map((account) => {
    const isPrimary = account === primary;
    const adopted = adoptedOn(account, wanted).map((entitlementId) => ({ entitlementId }));
    return {
      account,
      isPrimary,
      emptied: false,
      mapped: false,
      grants: [...(isPrimary ? wanted.grants : []), ...adopted],
      ...stateOf(account, primary, { ...situation, accounts }, target),
      ...(fixing.includes(account.targetId) && { enforced: true, emptied: true }),
    };
  });
}

/** Whether the person should have an account here, and has none. */
export function lacksAccount({ wanted, accounts }: Situation, { hasApplication }: Target): boolean {
  const isDue =
    wanted.standing === 'active' ? wanted.grants.length > 0 : wanted.standing === 'pending' && wanted.knownHere;
  return hasApplication && isDue && accounts.every(({ gone }) => gone);
}
