import { Column, Entity, Index } from 'typeorm';
import { Optional, type Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import type { Permission } from '@tenure/platform/http';
import { conflict } from '@tenure/platform/runtime';
import type { Condition } from '@tenure/rules';
import { isBasicRole, NO_LIMIT, permissionsOf, type Authority } from './authority';

/** A role in Tenure itself that a tenant has defined. Its holders refer to it by its name, which never changes. */
@Entity('delegated_roles')
@Index('delegated_roles_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class DelegatedRole extends ResourceRow implements Authority {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('text', { array: true }) permissions!: Permission[];
  @Optional('jsonb') conditions!: Condition[] | null;
  @Column('uuid', { array: true, nullable: true }) application_ids!: string[] | null;
  @Column('boolean') owned_applications!: boolean;
  @Optional('timestamptz') deleted_at!: string | null;
}

export function duplicateRole(): ReturnType<typeof conflict> {
  return conflict('duplicate_name', 'Another role has this name.', 'name');
}

export const delegatedRoles = new Resource({
  name: 'delegated-role',
  table: DelegatedRole,
  verbs: ['deleted'],
  duplicate: duplicateRole,
});

export const READY_MADE_ROLES: (Authority & Pick<DelegatedRole, 'name' | 'description'>)[] = [
  {
    ...NO_LIMIT,
    name: 'help_desk',
    description: 'Looks people and their access up, invites them, and resets their second factors and sessions.',
    permissions: [
      'auth:read',
      'auth:write',
      'users:read',
      'catalogue:read',
      'access:read',
      'lifecycle:read',
      'self:write',
    ],
  },
  {
    ...NO_LIMIT,
    name: 'hr',
    description: 'Records joiners, movers and leavers, by hand and from files.',
    permissions: [
      'tenant:read',
      'users:read',
      'users:write',
      'catalogue:read',
      'policies:read',
      'access:read',
      'lifecycle:read',
      'lifecycle:write',
      'intake:write',
      'operations:read',
      'self:write',
    ],
  },
  {
    ...NO_LIMIT,
    name: 'application_owner',
    description: 'Sees, grants and removes access to the applications that they own.',
    permissions: ['catalogue:read', 'access:read', 'access:write', 'self:write'],
    owned_applications: true,
  },
];

export async function findAuthority(tx: Transaction, role: string): Promise<Authority | undefined> {
  if (isBasicRole(role)) return { ...NO_LIMIT, permissions: permissionsOf(role, tx.tenantId) };
  return (
    READY_MADE_ROLES.find(({ name }) => name === role) ??
    (await tx.sql<DelegatedRole>('SELECT * FROM delegated_roles WHERE name = $1 AND deleted_at IS NULL', [role]))[0]
  );
}

/** A role that has been deleted meanwhile is a member's. */
export async function authorityOf(tx: Transaction, role: string): Promise<Authority> {
  return (await findAuthority(tx, role)) ?? { ...NO_LIMIT, permissions: permissionsOf('member', tx.tenantId) };
}
