import { ADMINS } from '@tenure/lifecycle/contract';
import { shapeOf, type Listing } from '@tenure/platform/database';
import { Choice, Id, PageQuery, schema, type Caller } from '@tenure/platform/http';
import { nameOfUser } from '../cases/org-chart';
import { STEP_KINDS } from '../settings/governance-settings';
import { AccessRequest, REQUEST_STATUSES } from './access-request';

export type ShownRequest = AccessRequest & { item_name: string; user_name: string; may_decide: boolean };

const { text, id, time, orNull, list } = schema;

export const REQUEST = schema.row(AccessRequest, {
  wake_at: null,
  comments: null,
  status: schema.choice(REQUEST_STATUSES),
  steps: list(
    schema.object({
      kind: schema.choice(STEP_KINDS),
      entitlement_id: orNull(id),
      routed_to: orNull(id),
      decision: orNull(schema.choice(['approved', 'rejected'])),
      decided_by: orNull(id),
      decided_by_name: orNull(text),
      decided_at: orNull(time),
      comment: orNull(text),
    }),
  ),
  item_name: text,
  application_name: orNull(text),
  user_name: text,
  requested_by_name: orNull(text),
  approver_names: list(text),
  may_decide: schema.flag,
});

export class RequestQuery extends PageQuery {
  @Choice(REQUEST_STATUSES, { optional: true }) status?: string;
  @Id({ optional: true }) user_id?: string;
  @Choice(['mine', 'to_decide'], {
    optional: true,
    description: 'Those that the caller made or that are for them, or those that wait for them.',
  })
  view?: string;
}

/** The caller's id as SQL. It comes from a uuid column, never from input. */
export function callerIn({ userId }: Caller): string {
  return userId === null ? 'NULL::uuid' : `'${userId}'::uuid`;
}

/** A key whose scopes don't let it decide is not shown what waits for its user. */
export function deciderIn(caller: Caller): string {
  return callerIn(caller.permissions.includes('self:write') ? caller : { ...caller, userId: null });
}

function conditionsFor(caller: Caller): Record<'mine' | 'to_decide' | 'visible', string> {
  const me = deciderIn(caller);
  const mine = `coalesce(${me} IN (user_id, requested_by), false)`;
  const decided = `steps @> jsonb_build_array(jsonb_build_object('decided_by', coalesce(${me}::text, '')))`;
  const to_decide = `coalesce(status = 'pending' AND (${me} = ANY (approver_ids) OR with_admins AND ${me} IN (${ADMINS})) AND NOT ${mine} AND NOT ${decided}, false)`;
  return {
    mine,
    to_decide,
    visible: caller.permissions.includes('access:read') ? 'true' : `${mine} OR ${decided} OR ${to_decide}`,
  };
}

export function requestListing(
  caller: Caller,
  { status, user_id, view }: Partial<RequestQuery>,
  ids?: string[],
): Listing {
  const { mine, to_decide, visible } = conditionsFor(caller);
  const columns = shapeOf(AccessRequest)
    .columns.map(({ name }) => name)
    .filter((name) => !['steps', 'comments', 'wake_at'].includes(name));
  return {
    select: `${columns.join()}, ${to_decide} AS may_decide,
      coalesce((SELECT name FROM entitlements WHERE id = entitlement_id), (SELECT name FROM roles WHERE id = role_id)) AS item_name,
      (SELECT app.name FROM entitlements AS own JOIN applications AS app ON app.id = application_id WHERE own.id = entitlement_id) AS application_name,
      ${nameOfUser('user_id')} AS user_name, ${nameOfUser('requested_by')} AS requested_by_name,
      ARRAY(SELECT ${nameOfUser('approver')} FROM unnest(approver_ids) AS approver) AS approver_names,
      (SELECT coalesce(jsonb_agg(step || jsonb_build_object('comment', comments -> (number - 1)::text, 'decided_by_name', ${nameOfUser('decider')}) ORDER BY number), '[]')
       FROM jsonb_array_elements(steps) WITH ORDINALITY AS listed (step, number),
            LATERAL (SELECT (step ->> 'decided_by')::uuid AS decider OFFSET 0) AS ids) AS steps`,
    from: 'access_requests',
    filters: {
      'status = ?': status,
      'user_id = ?': user_id,
      'id = ANY (?)': ids,
      [`(${view === undefined ? visible : view === 'mine' ? mine : to_decide}) = ?`]: true,
    },
    order: 'id DESC',
  };
}
