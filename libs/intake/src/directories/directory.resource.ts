import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { Optional, TenantRow } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict, isoTime, MINUTE } from '@tenure/platform/runtime';
import { DEFAULT_ASSET_ACTIONS } from '@tenure/policies/contract';
import type { Mapping } from '../mappings/mapped-particulars';
import type { DirectoryProvider } from './directory-types';

@Entity('directories')
@Index('directories_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class DirectoryRow extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') provider!: DirectoryProvider;
  @Column('jsonb') config!: object;
  @Column('jsonb') mapping!: Mapping;
  @Column('boolean') enabled!: boolean;
  @Column('integer') sync_interval_minutes!: number;
  @Column('integer') full_sync_interval_minutes!: number;
  @Column('boolean') auto_archive!: boolean;
  @Column('boolean') auto_unarchive!: boolean;
  @Column('boolean') create_users!: boolean;
  @Column('boolean') update_users!: boolean;
  @Column('boolean') sync_groups!: boolean;
  @Optional('text') default_asset_action!: (typeof DEFAULT_ASSET_ACTIONS)[number] | null;
  @Optional('timestamptz') deleted_at!: string | null;
}

/** How far a directory has been read. */
@Entity('directory_states')
export class DirectoryState extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  /** Null while it is disabled. */
  @Optional('timestamptz') next_run_at!: string | null;
  @Optional('timestamptz') last_full_at!: string | null;
  /** Null if the next run has to read all. */
  @Optional('text') position!: string | null;
  @Optional('text') last_error!: string | null;
}

export const directories = new Resource({
  name: 'directory',
  table: DirectoryRow,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another directory has this name.', 'name'),
});

export const DIRECTORIES_CHANNEL = 'tenure_directories';

export function feedOf(directoryId: string): string {
  return `directory:${directoryId}`;
}

export function nextRunOf({ enabled, sync_interval_minutes }: DirectoryRow): string | null {
  return enabled ? isoTime(Date.now() + sync_interval_minutes * MINUTE) : null;
}

export interface ConnectionTest {
  success: boolean;
  users: number;
  /** False if counting was given up for time. */
  complete: boolean;
  error: string | null;
}

export const testDirectory = route<string, ConnectionTest>('provisioning', 'test-directory', true);
