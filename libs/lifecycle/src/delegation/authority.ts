import { PERMISSIONS, type Permission } from '@tenure/platform/http';
import { SYSTEM_TENANT_ID } from '@tenure/platform/runtime';
import { compileCondition, Person, type Attributes, type Condition } from '@tenure/rules';

/** The roles that are not delegated. */
export const ROLES = ['admin', 'auditor', 'member'] as const;

export type Role = (typeof ROLES)[number];

/** What a role may do, and to what. */
export interface Authority {
  permissions: Permission[];
  /** Which people. Null for everyone, and for machine identities too. */
  conditions: Condition[] | null;
  application_ids: string[] | null;
  /** The applications that the holder owns, beside those named. With neither, it has them all. */
  owned_applications: boolean;
}

export const NO_LIMIT = { conditions: null, application_ids: null, owned_applications: false };

export function isBasicRole(role: string): role is Role {
  return ROLES.some((basic) => basic === role);
}

export function permissionsOf(role: Role, tenantId: string): Permission[] {
  switch (role) {
    case 'admin':
      return PERMISSIONS.filter((permission) => permission !== 'tenants:provision' || tenantId === SYSTEM_TENANT_ID);
    case 'auditor':
      return PERMISSIONS.filter((permission) => permission.endsWith(':read') || permission === 'self:write');
    case 'member':
      return ['self:write'];
  }
}

export function limitsApplications({ application_ids, owned_applications }: Authority): boolean {
  return application_ids !== null || owned_applications;
}

export function reaches({ conditions }: Authority, identity: { isPerson: boolean; attributes: Attributes }): boolean {
  if (conditions === null) return true;
  const person = new Person(identity.attributes);
  return identity.isPerson && conditions.every((condition) => compileCondition(condition)(person));
}

function keyOf({ attribute, operator, value = null, case_sensitive = false }: Condition): string {
  return JSON.stringify([attribute, operator, value, case_sensitive]);
}

/**
 * Whether the other has nothing that one lacks. Limits are compared as they are written, not by whom they match today,
 * so the answer holds however people move and whoever comes to own an application.
 */
export function covers(own: Authority, other: Authority): boolean {
  if (!other.permissions.every((permission) => own.permissions.includes(permission))) return false;
  if (other.permissions.every((permission) => permission === 'self:write')) return true;
  const theirs = (other.conditions ?? []).map(keyOf);
  const coversPeople = (own.conditions ?? []).every((condition) => theirs.includes(keyOf(condition)));
  const coversApplications =
    !limitsApplications(own) ||
    (!other.owned_applications && other.application_ids?.every((id) => own.application_ids?.includes(id)) === true);
  return coversPeople && coversApplications;
}
