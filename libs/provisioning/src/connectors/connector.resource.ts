import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Abilities, FindingType, Mode, TargetGroup } from '@tenure/accounts';
import { CONNECTOR_TYPES, destinations, type ConnectorHost, type ConnectorKind } from '@tenure/connectors/contract';
import { route } from '@tenure/platform/bus';
import { Optional, TenantRow, type Transaction } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';
import { conflict, derivedId, isoTime, MINUTE } from '@tenure/platform/runtime';

export const HEALTHS = ['untested', 'healthy', 'failing'] as const;

/** By the target's attribute. Null leaves it out. */
export type Templates = Record<string, string | null>;

/** The settings that say what a connector makes of people. */
export type Shaping = Pick<ConnectorRow, 'config' | 'mapping' | 'match_keys'>;

/** An edit that has yet to pass the brake. */
export interface PendingChange {
  operation_id: string;
  /** They stay in force meanwhile, whatever the settings say. */
  kept_templates: Templates;
  before: Shaping;
  after: Shaping;
}

@Entity('connectors')
@Index('connectors_by_name', ['tenant_id', 'name'], { unique: true, where: 'deleted_at IS NULL' })
export class ConnectorRow extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') connector_type!: ConnectorKind;
  /** Without one it creates no accounts, and has everyone's follow their state. */
  @Optional('uuid') application_id!: string | null;
  @Column('jsonb') config!: object;
  @Column('jsonb') mapping!: Templates;
  @Optional('jsonb') pending_change!: PendingChange | null;
  /** Which of its writes it may make. */
  @Column('text') mode!: Mode;
  /** An admin's own keys: for each of the target's attributes, a template of the person's value. */
  @Column('jsonb') match_keys!: Record<string, string>;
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
  @Column('text', { array: true }) auto_fix!: FindingType[];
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
  /** By the last call that said anything of the target as a whole. */
  @Column('text') health!: (typeof HEALTHS)[number];
  /** As `placeOf` has it. Null for a connector from a release without an inventory, until it has been upgraded. */
  @Optional('uuid') place!: string | null;
  /** Changes whenever the target's groups do. */
  @Optional('uuid') groups_version!: string | null;
  @Column('integer') account_count!: number;
  /** It has created no account yet with its present settings. */
  @Column('boolean') lists_before_creating!: boolean;
  /** When the last whole listing began. */
  @Optional('timestamptz') listed_at!: string | null;
  @Optional('timestamptz') listing_due_at!: string | null;
  /** When the last listing began, if it failed. */
  @Optional('timestamptz') listing_failed_at!: string | null;
  @Optional('text') listing_error!: string | null;
  /** People's keys have changed, so the accounts are to be matched again. */
  @Optional('timestamptz') rematch_at!: string | null;
}

export const connectors = new Resource({
  name: 'connector',
  table: ConnectorRow,
  verbs: ['deleted'],
  added: { mode: 'enforce', match_keys: {}, pending_change: null },
  duplicate: () => conflict('duplicate_name', 'Another connector has this name.', 'name'),
});

export const TARGETS = 'connectors WHERE deleted_at IS NULL AND NOT source_only';

/** Null for a connector whose target's accounts cannot be read. */
export function abilitiesOf({
  connector_type,
  config,
}: Pick<ConnectorRow, 'connector_type' | 'config'>): Abilities | null {
  return CONNECTOR_TYPES[connector_type].abilities?.(config) ?? null;
}

/** Stands for the system that a connector leads to. The target's ids mean something only there. */
export function placeOf({ config }: Pick<ConnectorRow, 'config'>): string {
  const { directory_id = null } = config as { directory_id?: string };
  return derivedId(destinations({ ...config, tls: null, start_tls: null, ca_certificate: null }), String(directory_id));
}

/** @param error null for a call that went through */
export async function noteHealth(
  tx: Transaction,
  { id, updated_at }: ConnectorRow,
  error: string | null,
): Promise<void> {
  await tx.sql(
    `UPDATE connector_states
     SET health = $3, last_error = $4, last_success_at = CASE $3 WHEN 'healthy' THEN now() ELSE last_success_at END
     WHERE id = $1 AND EXISTS (SELECT FROM connectors WHERE id = $1 AND updated_at = $2)`,
    [id, updated_at, error === null ? 'healthy' : 'failing', error],
  );
}

export function nextReconciliation({ enabled, reconcile_interval_minutes: minutes }: ConnectorRow): string | null {
  return enabled && minutes !== null ? isoTime(Date.now() + minutes * MINUTE) : null;
}

export interface ConnectorTest {
  success: boolean;
  error: string | null;
}

export const testConnector = route<string, ConnectorTest>('provisioning', 'test-connector', true);
export const listTargetGroups = route<string, TargetGroup[]>('provisioning', 'list-target-groups', true);
