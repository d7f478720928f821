import { Column, Entity, Index } from 'typeorm';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import type { Condition, Role, RoleParameter } from '@tenure/rules';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

@Entity('roles')
@Index('roles_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class RoleRow extends ResourceRow implements Role {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('uuid', { array: true }) entitlement_ids!: string[];
  @Optional('uuid') parent_role_id!: string | null;
  @Optional('jsonb') criteria!: Condition[] | null;
  @Column('jsonb') parameters!: RoleParameter[];
  @Column('integer') grace_period_days!: number;
  @Column('boolean') requestable!: boolean;
  @Optional('timestamptz') deleted_at!: string | null;
}

export const roles = new Resource({
  name: 'role',
  table: RoleRow,
  verbs: ['deleted', 'restored'],
  duplicate: () => conflict('duplicate_name', 'Another role has this name.', 'name'),
  onChange: raiseRulesVersion,
});
