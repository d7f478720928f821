import { Column, Entity } from 'typeorm';
import { Optional } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import type { TenantSettings } from '@tenure/policies/contract';

/** Its id is the tenant's. */
@Entity('tenants')
export class Tenant extends ResourceRow implements TenantSettings {
  @Column('text') name!: string;
  @Column('text') time_zone!: string;
  /** At first, its first admin. */
  @Optional('uuid') owner_id!: string | null;
  @Column('integer') accounts_ahead_days!: number;
  @Column('boolean') brake_enabled!: boolean;
  @Column('integer') brake_percent!: number;
  @Column('integer') brake_leaver_percent!: number;
  @Column('integer') brake_minimum!: number;
  @Column('integer') brake_window_hours!: number;
  @Optional('integer') inactivity_days!: number | null;
  @Optional('timestamptz') inactivity_since!: string | null;
  @Column('integer') offboarding_deadline_minutes!: number;
  @Column('text') default_asset_action!: TenantSettings['default_asset_action'];
  @Column('text', { array: true }) soft_deleted_asset_types!: string[];
  @Optional('integer') archive_after_days!: number | null;
  @Optional('integer') erase_after_days!: number | null;
}

export const tenants = new Resource({ name: 'tenant', table: Tenant, added: { brake_leaver_percent: 50 } });
