import { assertMayChange, superiorsOf, type Delegate } from '@tenure/lifecycle/contract';
import type { Database } from '@tenure/platform/database';
import type { Caller, CallerRequest, Delegation } from '@tenure/platform/http';
import { forbidden, isId, notFound } from '@tenure/platform/runtime';
import { mask, peopleBeyond } from './mask';
import { rowLimitsOf } from './row-limits';

function isLimited({ authority, applicationIds }: Delegate): boolean {
  return authority.conditions !== null || applicationIds !== null;
}

/** The kinds of route that serve them. */
export function openTo(delegate: Delegate): Delegation[] {
  if (delegate.applicationIds !== null) return ['own', 'any'];
  return isLimited(delegate) ? ['own', 'any', 'people'] : ['own', 'any', 'people', 'unlimited'];
}

function identityInPath({ routeOptions, params }: CallerRequest): string | undefined {
  const { id, user_id } = params as Record<string, string | undefined>;
  const named = /\/(users|nhi)\/:id\b/.test(routeOptions.url ?? '') ? id : user_id;
  return named !== undefined && isId(named) ? named.toLowerCase() : undefined;
}

/** The caller as the route is to see them. It throws if the route, or the person in its path, is not for them. */
export async function admitDelegate(
  database: Database,
  request: CallerRequest,
  { caller, delegate }: { caller: Caller; delegate: Delegate },
  { delegation, writes }: { delegation: Delegation; writes: boolean },
): Promise<Caller> {
  if (!openTo(delegate).includes(delegation)) {
    throw delegation === 'none'
      ? forbidden('not_delegated', 'This affects everyone in the tenant, so only an admin can do it.')
      : forbidden('beyond_limit', 'Your role is limited to some people or applications, and this reaches beyond them.');
  }
  if (delegation === 'own') {
    const asMember = caller.permissions.filter((permission) => permission === 'self:write');
    return isLimited(delegate) ? { ...caller, permissions: asMember } : caller;
  }
  const { tenantId } = caller;
  const id = identityInPath(request);
  if (id !== undefined) {
    await database.read(tenantId, async (tx) => {
      if ((await peopleBeyond(tx, delegate, [id])).length > 0) throw notFound('user');
      if (writes) assertMayChange(delegate, await superiorsOf(tx, delegate), id);
    });
  }
  const inRole = { ...caller, actor: { ...caller.actor, role: delegate.role } };
  if (!isLimited(delegate)) return inRole;
  return {
    ...inRole,
    rowLimits: (tx) => rowLimitsOf(tx, delegate),
    limit: {
      applicationIds: delegate.applicationIds,
      mask: (value) => database.read(tenantId, (tx) => mask(tx, delegate, value)),
    },
  };
}
