import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import type { Group, GroupEntitlement } from '@tenure/rules';
import { Column, Entity, Index } from 'typeorm';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

@Entity('groups')
@Index('groups_by_name', ['tenant_id', 'display_name'], { unique: true, where: 'deleted_at IS NULL' })
export class GroupRow extends ResourceRow implements Group {
  @Column('text') display_name!: string;
  @Optional('text') description!: string | null;
  @Column('text') type!: string;
  @Optional('uuid') parent_id!: string | null;
  @Optional('text') external_id!: string | null;
  @Optional('timestamptz') deleted_at!: string | null;
}

@Entity('group_assignments')
@Index('group_assignments_by_group', ['tenant_id', 'group_id'])
export class GroupAssignment extends ResourceRow implements GroupEntitlement {
  @Column('uuid') group_id!: string;
  @Column('uuid') entitlement_id!: string;
  @Optional('text') justification!: string | null;
  @Optional('timestamptz') expires_at!: string | null;
  @Optional('timestamptz') deleted_at!: string | null;
}

/** Of a group's assignment. */
export const IN_FORCE = 'deleted_at IS NULL AND coalesce(expires_at > now(), true)';

export const groups = new Resource({
  name: 'group',
  table: GroupRow,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another group has this name.', 'display_name'),
  onChange: raiseRulesVersion,
});

export const groupAssignments = new Resource({
  name: 'group-assignment',
  table: GroupAssignment,
  verbs: ['deleted'],
  onChange: raiseRulesVersion,
});
