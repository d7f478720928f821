import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict } from '@tenure/platform/runtime';
import type { StateDefinition, StateMachine, Transition } from '@tenure/rules';
import { Column, Entity, Index } from 'typeorm';
import { raiseRulesVersion } from '../tenant-rules/rules-version';

export interface ConfiguredState extends StateDefinition {
  id: string;
  description: string | null;
  built_in: boolean;
}

export interface ConfiguredTransition extends Transition {
  id: string;
}

export interface ConfiguredMachine extends StateMachine {
  states: ConfiguredState[];
  transitions: ConfiguredTransition[];
}

/** At most one is active. Without one, the default machine applies. */
@Entity('lifecycle_configs')
@Index('lifecycle_configs_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class LifecycleConfig extends ResourceRow implements ConfiguredMachine {
  @Column('text') name!: string;
  @Optional('text') description!: string | null;
  @Column('text') object_type!: 'user';
  @Column('boolean') is_active!: boolean;
  @Column('jsonb') states!: ConfiguredState[];
  @Column('jsonb') transitions!: ConfiguredTransition[];
  @Optional('timestamptz') deleted_at!: string | null;
}

export const lifecycleConfigs = new Resource({
  name: 'lifecycle-config',
  table: LifecycleConfig,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another lifecycle config has this name.', 'name'),
  onChange: raiseRulesVersion,
});
