import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { ConnectorHost, ConnectorKind, TargetGroup } from '@tenure/connectors/contract';
import { route } from '@tenure/platform/bus';
import { Optional, TenantRow } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict, isoTime, MINUTE } from '@tenure/platform/runtime';

export const DISCREPANCY_TYPES = ['orphan_account', 'missing_account', 'permission_drift', 'leaver_enabled'] as const;
export type DiscrepancyType = (typeof DISCREPANCY_TYPES)[number];

@Entity('connectors')
@Index('connectors_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class ConnectorRow extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') connector_type!: ConnectorKind;
  /** Without one it creates no accounts, and has everyone's follow their state. */
  @Optional('uuid') application_id!: string | null;
  @Column('jsonb') config!: object;
  @Column('jsonb') mapping!: Record<string, string | null>;
  /** While it is not, its work waits. */
  @Column('boolean') enabled!: boolean;
  /** It is only read, by a directory. */
  @Column('boolean') source_only!: boolean;
  @Column('boolean') delete_on_erasure!: boolean;
  @Column('integer') concurrency!: number;
  @Optional('integer') requests_per_second!: number | null;
  @Column('integer') timeout_seconds!: number;
  @Column('integer') max_attempts!: number;
  @Optional('integer') reconcile_interval_minutes!: number | null;
  @Column('text', { array: true }) auto_fix!: DiscrepancyType[];
  @Optional('timestamptz') deleted_at!: string | null;
}

@Entity('connector_states')
export class ConnectorState extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') circuit!: 'closed' | 'open';
  @Optional('text') last_error!: string | null;
  @Optional('timestamptz') last_success_at!: string | null;
  @Column('jsonb') notes!: ConnectorHost['notes'];
  @Optional('timestamptz') next_reconciliation_at!: string | null;
}

export const connectors = new Resource({
  name: 'connector',
  table: ConnectorRow,
  verbs: ['deleted'],
  duplicate: () => conflict('duplicate_name', 'Another connector has this name.', 'name'),
});

export const TARGETS = 'connectors WHERE deleted_at IS NULL AND NOT source_only';

export function nextReconciliation({ enabled, reconcile_interval_minutes: minutes }: ConnectorRow): string | null {
  return enabled && minutes !== null ? isoTime(Date.now() + minutes * MINUTE) : null;
}

export interface ConnectorTest {
  success: boolean;
  error: string | null;
}

export const testConnector = route<string, ConnectorTest>('provisioning', 'test-connector', true);
export const listTargetGroups = route<string, TargetGroup[]>('provisioning', 'list-target-groups', true);
