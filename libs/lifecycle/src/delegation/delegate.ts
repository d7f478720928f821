import type { Transaction } from '@tenure/platform/database';
import { forbidden } from '@tenure/platform/runtime';
import { covers, limitsApplications, type Authority } from './authority';
import { authorityOf } from './delegated-role';

/** The holder of a delegated role. */
export interface Delegate {
  userId: string;
  role: string;
  authority: Authority;
  /** Those named and those owned. Null for all. */
  applicationIds: string[] | null;
}

/** The role of everyone who is more than a member. A role ends when its holder leaves. */
export const ROLE_HOLDERS = `(
  SELECT user_id, role
  FROM user_roles JOIN users ON users.id = user_id AND users.breaks = user_roles.breaks
  WHERE role <> 'member'
) AS holders`;

export async function loadDelegate(tx: Transaction, userId: string, role: string): Promise<Delegate> {
  const authority = await authorityOf(tx, role);
  const owned = authority.owned_applications
    ? await tx.sql<{ id: string }>('SELECT id FROM applications WHERE $1 IN (owner_id, backup_owner_id)', [userId])
    : [];
  const applicationIds = [...(authority.application_ids ?? []), ...owned.map(({ id }) => id)];
  return { userId, role, authority, applicationIds: limitsApplications(authority) ? applicationIds : null };
}

/** By user: whether they hold the role now, and how often they had left when they got it. */
export type Superiors = Map<string, { holds: boolean; breaks: number }>;

/** Those who were last given a role that has something that the delegate's lacks. */
export async function superiorsOf(tx: Transaction, { authority }: Delegate): Promise<Superiors> {
  const given = await tx.sql<{ user_id: string; role: string; holds: boolean; breaks: number }>(
    `SELECT user_id, role, user_roles.breaks, user_roles.breaks = users.breaks AS holds
     FROM user_roles JOIN users ON users.id = user_id
     WHERE role <> 'member'`,
  );
  const superiors: Superiors = new Map();
  for (const [role, people] of Map.groupBy(given, (each) => each.role)) {
    if (covers(authority, await authorityOf(tx, role))) continue;
    for (const person of people) superiors.set(person.user_id, person);
  }
  return superiors;
}

/** Their own record is closed to them too, since their attributes and grants decide their own access. */
export function assertMayChange({ userId }: Delegate, superiors: Superiors, id: string): void {
  if (id === userId) throw forbidden('own_account', 'Your role does not let you change your own record or access.');
  if (superiors.get(id)?.holds)
    throw forbidden('beyond_own_permissions', 'This person has a role with more than yours. Ask an admin.');
}
