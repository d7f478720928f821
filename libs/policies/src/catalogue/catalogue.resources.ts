import { Column, Entity, Index } from 'typeorm';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import type { Condition } from '@tenure/rules';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

export const APPLICATION_TYPES = ['internal', 'external'] as const;
export const DATA_CLASSIFICATIONS = ['public', 'internal', 'confidential', 'restricted'] as const;
export const RISK_LEVELS = ['low', 'medium', 'high', 'critical'] as const;

export abstract class CatalogueRow extends ResourceRow {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Optional('uuid') owner_id!: string | null;
  @Optional('uuid') backup_owner_id!: string | null;
  @Optional('timestamptz') deleted_at!: string | null;
}

@Entity('applications')
@Index('applications_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class Application extends CatalogueRow {
  @Column('text') type!: (typeof APPLICATION_TYPES)[number];
  @Column('text') data_classification!: (typeof DATA_CLASSIFICATIONS)[number];
}

@Entity('entitlements')
@Index('entitlements_by_name', ['tenant_id', 'application_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class Entitlement extends CatalogueRow {
  @Column('uuid') application_id!: string;
  @Column('text') risk_level!: (typeof RISK_LEVELS)[number];
  @Optional('text') external_id!: string | null;
  /** What it lets its holders do, for `POST /authorize`, and what the context must then be like. */
  @Column('text', { array: true }) permissions!: string[];
  @Column('jsonb') permission_conditions!: Condition[];
  @Column('boolean') requestable!: boolean;
}

export const applications = new Resource({
  name: 'application',
  table: Application,
  verbs: ['deleted', 'handed-over'],
  duplicate: () => conflict('duplicate_name', 'Another application has this name.', 'name'),
});

export const entitlements = new Resource({
  name: 'entitlement',
  table: Entitlement,
  verbs: ['deleted', 'handed-over'],
  duplicate: () => conflict('duplicate_name', 'Another entitlement of this application has this name.', 'name'),
  onChange: raiseRulesVersion,
});
