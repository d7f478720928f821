import type { Stream } from '@tenure/platform/event-store';
import { instantOf, invalid, isId, isoTime, MINUTE, notFound, type Instant } from '@tenure/platform/runtime';
import type { Source } from '../access/source';
import { isDecision, type IdentityEvent } from '../identities/identity.events';
import type { Link } from '../links/link';
import type { Standing } from '../timeline/states';

export type Held = Standing & { sources: Source[]; links?: Link[] };

export function pastInstant(text: string, field: string): Instant {
  const at = instantOf(text);
  if (at > Date.now() + MINUTE) throw invalid(field, 'must not be in the future');
  return at;
}

/** What Tenure had decided by then. It needs no personal value, so it outlives an erasure. */
export function heldAt({ events }: Stream<IdentityEvent>, at: Instant): Held {
  return (
    events.filter(isDecision).findLast(({ recordedAt }) => Date.parse(recordedAt) <= at)?.data ?? {
      state: null,
      customState: null,
      sources: [],
    }
  );
}

/** A FROM clause with the `user_id` of each who held the entitlement then. */
export function holdersAt(entitlementId: string, at: Instant): string {
  if (!isId(entitlementId)) throw notFound('entitlement');
  return `(SELECT user_id FROM (
    SELECT DISTINCT ON (user_id) user_id, action_type FROM lifecycle_actions
    WHERE entitlement_id = '${entitlementId}' AND action_type IN ('provision', 'revoke') AND executed_at <= '${isoTime(at)}'
    ORDER BY user_id, executed_at DESC, id DESC) AS last WHERE action_type = 'provision')`;
}
