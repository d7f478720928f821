import { DAY, type Instant } from '@tenure/platform/runtime';
import { Person } from '@tenure/rules';
import type { World } from '../identities/world';
import type { Link } from '../links/link';
import { firstJoiner, type Timeline } from '../timeline/timeline';
import type { Situation } from './situation';
import { entitlementsIn } from './source';

export interface AccountsAhead {
  /** What the person will hold on their first day. The applications get a disabled account, and nothing in it. */
  entitlementIds: string[];
  /** When that begins, if it has yet to. */
  from: Instant | null;
}

export function accountsAhead(
  timeline: Timeline,
  links: Link[],
  { state, attributes, asOf }: Situation,
  { rules }: World,
): AccountsAhead {
  const start = firstJoiner(timeline)?.at;
  const days = rules.settings.accounts_ahead_days;
  if (state !== 'pending' || start === undefined || days === 0) return { entitlementIds: [], from: null };
  if (start - days * DAY > asOf) return { entitlementIds: [], from: start - days * DAY };
  const grants = rules.book.grants({ person: new Person(attributes, 'active'), links }, start);
  return { entitlementIds: [...entitlementsIn([...grants.values()])], from: null };
}
