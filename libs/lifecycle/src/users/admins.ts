import { Transaction } from '@tenure/platform/database';
import { conflict } from '@tenure/platform/runtime';

/** The active people who are admins, the tenant's owner first and then the longest-standing. */
export const ADMINS = `SELECT admin.id FROM user_roles JOIN users AS admin ON admin.id = user_id AND admin.breaks = user_roles.breaks
  WHERE role = 'admin' AND base_state = 'active' AND type = 'person'
  ORDER BY admin.id IS DISTINCT FROM (SELECT owner_id FROM tenants), user_roles.created_at`;

export async function activeAdmins(tx: Transaction): Promise<string[]> {
  return (await tx.sql<{ id: string }>(ADMINS)).map(({ id }) => id);
}

export function lastAdmin(): Error {
  return conflict('last_admin', "This is the tenant's last admin. Make someone else an admin first.");
}

/** The admins, if any of these people is one. Two who remove each other then take turns. */
export async function adminsIfAmong(tx: Transaction, ids: string[]): Promise<string[]> {
  if (ids.length === 0 || !(await activeAdmins(tx)).some((id) => ids.includes(id))) return [];
  await tx.lock('admins');
  return activeAdmins(tx);
}
