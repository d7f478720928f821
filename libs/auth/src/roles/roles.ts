import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { type Permission, PERMISSIONS } from '@tenure/platform/http';
import { derivedId, SYSTEM_TENANT_ID } from '@tenure/platform/runtime';
import { Column, Entity, Index } from 'typeorm';

export const ROLES = ['admin', 'auditor', 'member'] as const;

export type Role = (typeof ROLES)[number];

/** A user without one is a member. */
@Entity('user_roles')
@Index('user_roles_by_user', ['tenant_id', 'user_id'], { unique: true })
export class UserRole extends ResourceRow {
  @Column('uuid') user_id!: string;
  @Column('text') role!: Role;
}

export const userRoles = new Resource({ name: 'user-role', table: UserRole });

export function userRoleId(userId: string): string {
  return derivedId('user-role', userId);
}

export function permissionsOf(role: Role, tenantId: string): Permission[] {
  switch (role) {
    case 'admin':
      return PERMISSIONS.filter((permission) => permission !== 'tenants:provision' || tenantId === SYSTEM_TENANT_ID);
    case 'auditor':
      return PERMISSIONS.filter((permission) => permission.endsWith(':read'));
    case 'member':
      return [];
  }
}
