import { Column, Entity, Index } from 'typeorm';
import { getIdentity } from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow, type Author } from '@tenure/platform/event-store';
import { derivedId, notFound } from '@tenure/platform/runtime';
import { addressId } from '../passwords/password';
import { RoleAddress } from './role-address';

export { permissionsOf, ROLES, type Role } from '@tenure/lifecycle/contract';

/** A user without one is a member. */
@Entity('user_roles')
@Index('user_roles_by_user', ['tenant_id', 'user_id'], { unique: true })
export class UserRole extends ResourceRow {
  @Column('uuid') user_id!: string;
  @Column('text') role!: string;
  /** How often the user had left when they got it. It ends when they next do, and a rehire does not bring it back. */
  @Column('integer') breaks!: number;
}

export const userRoles = new Resource({ name: 'user-role', table: UserRole });

/** Joins `users` to the role that each holds at present, as `held`. */
export const HELD_ROLE = `LEFT JOIN user_roles AS held
  ON held.tenant_id = users.tenant_id AND held.user_id = users.id AND held.breaks = users.breaks`;

async function standingOf(tx: Transaction, userId: string): Promise<Pick<UserRole, 'role' | 'breaks'>> {
  const [standing] = await tx.sql<UserRole>(
    `SELECT coalesce(held.role, 'member') AS role, users.breaks FROM users ${HELD_ROLE} WHERE users.id = $1`,
    [userId],
  );
  if (standing === undefined) throw notFound('user');
  return standing;
}

export async function roleOf(tx: Transaction, userId: string): Promise<string> {
  return (await standingOf(tx, userId)).role;
}

export async function giveRole(author: Author, userId: string, role: string): Promise<void> {
  const { breaks } = await standingOf(author.tx, userId);
  await userRoles.put(author, derivedId('user-role', userId), { user_id: userId, role, breaks });
  const { email } = await getIdentity(author.tx, userId);
  await author.tx.upsert(RoleAddress, [{ id: userId, address_id: email && addressId(email) }]);
}
