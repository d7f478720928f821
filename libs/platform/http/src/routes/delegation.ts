import type { Requirement } from './permissions';

/**
 * Which holders of a delegated role a route serves, given that they have its permission.
 * - `any`: it keeps to a limit on people and to one on applications.
 * - `people`: it keeps to a limit on people, and refuses a role that is limited to applications.
 * - `unlimited`: it refuses a role that has a limit.
 * - `none`: it refuses every delegated role.
 * - `own`: it serves a limited role as it would a member.
 *
 * A route keeps to a limit by reading as its caller, not as their tenant, and by changing people through the decider.
 * The guard checks a person whom the path names.
 */
export type Delegation = 'any' | 'people' | 'unlimited' | 'none' | 'own';

/** Their routes make secrets and settings that act on everyone, admins included, and not in the caller's name. */
const TENANT_WIDE: Requirement[] = ['auth:write', 'intake:write', 'operations:write', 'tenant:write'];

/** For a route that says nothing. None of these lets a limited role beyond what a member has. */
export function usualDelegation(needs: Requirement): Delegation {
  if (needs === 'signed-in' || needs === 'self:write') return 'own';
  return TENANT_WIDE.includes(needs) ? 'none' : 'unlimited';
}

/** How the caller's role is limited. */
export interface Limit {
  /** Null for all. */
  applicationIds: string[] | null;
  /** The value, with null for the id of each person, application and entitlement beyond the limit. */
  mask<Value>(value: Value): Promise<Value>;
}
