import type { Transaction } from '@tenure/platform/database';
import {
  Duties,
  type Group,
  type GroupEntitlement,
  Groups,
  type Policy,
  type Role,
  Roles,
  RuleBook,
  type SodRule,
} from '@tenure/rules';

// Deleted roles and groups are read too, since the history of access still names them.

export async function readRoles(tx: Transaction): Promise<Roles> {
  return new Roles(await tx.sql<Role>('SELECT * FROM roles ORDER BY id'));
}

export async function readGroups(tx: Transaction): Promise<Groups> {
  return new Groups(
    await tx.sql<Group>('SELECT id, display_name, parent_id, deleted_at FROM groups ORDER BY id'),
    await tx.sql<GroupEntitlement>(
      'SELECT group_id, entitlement_id, expires_at FROM group_assignments WHERE deleted_at IS NULL ORDER BY id',
    ),
  );
}

export async function readBook(tx: Transaction): Promise<RuleBook> {
  return new RuleBook({
    policies: await tx.sql<Policy>('SELECT * FROM birthright_policies'),
    roles: await readRoles(tx),
    groups: await readGroups(tx),
    duties: new Duties(
      await tx.sql<SodRule>(`SELECT * FROM sod_rules WHERE status = 'active' AND deleted_at IS NULL ORDER BY id`),
    ),
  });
}
