import { schema } from '@tenure/platform/http';
import { notFound, type Actor } from '@tenure/platform/runtime';
import { grantKey } from '@tenure/rules';
import { describeAccess, describeSource, type HeldEntitlement } from '../access/describe-access';
import { holderOf } from '../access/reconcile-sources';
import { isGivenByName, SOURCE_TYPES } from '../access/source';
import type { RecordedDecision } from '../identities/identity.events';
import type { PresentIdentity } from '../identities/present-identity';
import { ACCESS_CHANGE } from '../lifecycle-events/lifecycle-events.projection';
import { stateName } from '../timeline/states';
import { pathsOf, type PathStep } from './paths';
import { REASON_CODES, stateReasons, whyNot, type Reason } from './why-not';

interface Occasion {
  event_id: string;
  event_type: string;
  actor: Actor;
  at: string;
}

export interface Why {
  user_id: string;
  entitlement_id: string;
  entitlement_name: string;
  state: string | null;
  held: boolean;
  status: HeldEntitlement['status'] | null;
  revoke_at: string | null;
  sources: (HeldEntitlement['sources'][number] & {
    granted_by: Occasion | null;
    still_given: boolean;
    paths: PathStep[][];
  })[];
  /** Why it is not held, or is paused. */
  reasons: Reason[];
  last_revoked_by: Occasion | null;
}

const { id, text, time, flag, json, list, object, orNull } = schema;
const OCCASION = orNull(object({ event_id: id, event_type: text, actor: json, at: time }));

export const WHY = object({
  user_id: id,
  entitlement_id: id,
  entitlement_name: text,
  state: text,
  held: flag,
  status: orNull(schema.choice(['active', 'paused'])),
  revoke_at: orNull(time),
  sources: list(
    object({
      type: schema.choice(SOURCE_TYPES),
      id,
      name: orNull(text),
      since: time,
      lapses_at: orNull(time),
      granted_by: OCCASION,
      still_given: flag,
      paths: list(list(object({ type: text, id, name: orNull(text) }))),
    }),
  ),
  reasons: list(
    object({ code: schema.choice(REASON_CODES), message: text, id, name: text, failed_conditions: list(json) }, [
      'id',
      'name',
      'failed_conditions',
    ]),
  ),
  last_revoked_by: OCCASION,
});

function occasionOf(decision: RecordedDecision | undefined): Occasion | null {
  if (decision === undefined) return null;
  const { data, recordedAt } = decision;
  return { event_id: data.id, event_type: data.eventType ?? ACCESS_CHANGE, actor: data.actor, at: recordedAt };
}

export function why({ identity, rules }: PresentIdentity, history: RecordedDecision[], entitlementId: string): Why {
  const entitlement = rules.entitlements.get(entitlementId);
  if (entitlement === undefined) throw notFound('entitlement');
  const own = identity.sources.filter((source) => source.entitlementId === entitlementId);
  const [held] = describeAccess(own, identity.state, rules);
  const holder = holderOf(identity, identity, identity.links);
  const given = rules.book.grants(holder, Date.now());
  const revoked = history.findLast(({ data }) =>
    data.actions.some((action) => action.type === 'revoke' && action.entitlementId === entitlementId),
  );
  return {
    user_id: identity.id,
    entitlement_id: entitlementId,
    entitlement_name: entitlement.name,
    state: stateName(identity),
    held: held !== undefined,
    status: held?.status ?? null,
    revoke_at: held?.revoke_at ?? null,
    sources: own.map((source) => ({
      ...describeSource(source, rules),
      granted_by: occasionOf(history.find(({ data }) => data.sources.some((other) => other.id === source.id))),
      still_given: isGivenByName(source) || given.has(grantKey(source)),
      paths: pathsOf(source, holder, rules.book),
    })),
    reasons: held === undefined ? whyNot(identity, entitlementId, rules) : stateReasons(identity),
    last_revoked_by: occasionOf(revoked),
  };
}
