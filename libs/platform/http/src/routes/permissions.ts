export const PERMISSIONS = [
  'tenant:read',
  'tenant:write',
  'auth:read',
  'auth:write',
  'users:read',
  'users:write',
  'catalogue:read',
  'catalogue:write',
  'policies:read',
  'policies:write',
  'access:read',
  'access:write',
  'lifecycle:read',
  'lifecycle:write',
  'intake:write',
  'activity:write',
  'operations:read',
  'operations:write',
  'provisioning:read',
  'provisioning:write',
  'assets:write',
  'audit:read',
  // What everyone may: ask for access, and decide the approvals, reviews and tasks that are theirs.
  'self:write',
  'tenants:provision',
] as const;

export type Permission = (typeof PERMISSIONS)[number];

/** What a route asks of its caller: a permission, any valid token, a SCIM token, or nothing. */
export type Requirement = Permission | 'signed-in' | 'scim' | 'public';

/**
 * For a route that is open to everyone who is signed in: the scopes of which a narrowed key needs one. `any` is for a
 * route that itself keeps to the caller's permissions.
 */
export type Scopes = readonly Permission[] | 'any';
