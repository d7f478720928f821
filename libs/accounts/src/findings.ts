import type { Account } from './account';
import { aimsOf, lacksAccount, type Aim, type Situation, type Target } from './aims';
import { extraGroups } from './plan';

export const FINDING_TYPES = ['orphan_account', 'missing_account', 'permission_drift', 'leaver_enabled'] as const;
export type FindingType = (typeof FINDING_TYPES)[number];

/** One way in which a target differs from what Tenure wants. */
export interface Finding {
  type: FindingType;
  /** Null where there is none. */
  account: Account | null;
  isPrimary: boolean;
  shouldBeEnabled: boolean;
  /** The names of the groups that the account has beyond its due, and of those that it lacks. */
  extra: string[];
  missing: string[];
}

function typeOf({ account, enabled, enforced }: Aim, { wanted }: Situation): FindingType {
  if (wanted.standing === 'left' && account.enabled) return 'leaver_enabled';
  return account.enabled && !enabled && !enforced ? 'orphan_account' : 'permission_drift';
}

/** From the same aims as the plan, with what the plan leaves alone until someone asks for a fix. */
export function findingsOf(situation: Situation, target: Target): Finding[] {
  const { wanted, inDoubt } = situation;
  const { book, abilities } = target;
  if (lacksAccount(situation, target)) {
    if (inDoubt || wanted.standing !== 'active') return [];
    const missing = wanted.grants.map(({ entitlementId }) => book.keyOf(entitlementId)).sort();
    return [{ type: 'missing_account', account: null, isPrimary: true, shouldBeEnabled: true, extra: [], missing }];
  }
  return aimsOf(situation, target).flatMap((aim) => {
    const { account, isPrimary, enabled: shouldBeEnabled } = aim;
    const { groupIds } = account;
    const extra = extraGroups(account, wanted, target).map((id) => book.nameOf(id));
    const missing = (groupIds === null || !abilities.groups ? [] : aim.grants)
      .filter(({ entitlementId }) => !book.groupIdsOf([entitlementId]).some((id) => groupIds?.includes(id)))
      .map(({ entitlementId }) => book.keyOf(entitlementId));
    if (account.enabled === shouldBeEnabled && extra.length + missing.length === 0) return [];
    const type = typeOf(aim, situation);
    return { type, account, isPrimary, shouldBeEnabled, extra: extra.sort(), missing: missing.sort() };
  });
}

/** An account that is nobody's. A doubtful or an ignored one is no finding, since no fix may touch it. */
export function orphanFinding(account: Account, target: Target): Finding[] {
  const extra = extraGroups(account, null, target).map((id) => target.book.nameOf(id));
  if (account.match !== 'unmatched' || account.gone || (!account.enabled && extra.length === 0)) return [];
  return [
    { type: 'orphan_account', account, isPrimary: false, shouldBeEnabled: false, extra: extra.sort(), missing: [] },
  ];
}
