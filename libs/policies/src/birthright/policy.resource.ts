import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import type { Condition, EvaluationMode, Policy, PolicyStatus } from '@tenure/rules';
import { Column, Entity, Index } from 'typeorm';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

@Entity('birthright_policies')
@Index('birthright_policies_by_name', ['tenant_id', 'name'], { unique: true })
export class BirthrightPolicy extends ResourceRow implements Policy {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('integer') priority!: number;
  @Column('jsonb') conditions!: Condition[];
  @Column('uuid', { array: true }) entitlement_ids!: string[];
  @Column('uuid', { array: true }) role_ids!: string[];
  @Column('text') status!: PolicyStatus;
  @Column('text') evaluation_mode!: EvaluationMode;
  @Column('integer') grace_period_days!: number;
  @Optional('uuid') created_by!: string | null;
}

export const birthrightPolicies = new Resource({
  name: 'birthright-policy',
  table: BirthrightPolicy,
  verbs: ['enabled', 'disabled', 'archived', 'restored'],
  duplicate: () => conflict('duplicate_name', 'Another policy has this name.', 'name'),
  onChange: raiseRulesVersion,
});
