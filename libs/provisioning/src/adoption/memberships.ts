import { heldIds, type Situation, type Target } from '@tenure/accounts';
import { unique } from '@tenure/platform/runtime';

/**
 * An entitlement for each of a person's memberships that no source explains. One that Tenure gave or adopted, and has
 * yet to take away, is left out, so that adopting again does not overrule a review.
 */
export function unexplainedEntitlements({ wanted, accounts, grantedIds }: Situation, { book }: Target): string[] {
  if (wanted.standing !== 'active' && wanted.standing !== 'suspended') return [];
  const explained = new Set(book.groupIdsOf([...heldIds(wanted), ...grantedIds]));
  const groupIds = accounts
    .filter(({ gone }) => !gone)
    .flatMap(({ groupIds: own, granted, adopted }) => {
      const owed = [...granted, ...book.groupIdsOf(adopted)];
      return (own ?? []).filter((id) => !explained.has(id) && !owed.includes(id) && !book.group(id)?.readOnly);
    });
  return unique(groupIds.flatMap((id) => book.entitlementOf(id) ?? []));
}
