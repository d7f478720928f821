import { Column, Entity, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow } from '@tenure/platform/database';
import { Resource, ResourceRow } from '@tenure/platform/event-store';

export const SINK_TYPES = ['syslog', 'splunk_hec', 'webhook'] as const;

/** Where the audit log is copied to. */
@Entity('audit_sinks')
export class AuditSink extends ResourceRow {
  @Column('text') name!: string;
  @Column('text') type!: (typeof SINK_TYPES)[number];
  @Column('text') url!: string;
  @Optional('timestamptz') deleted_at!: string | null;
}

@Entity('audit_sink_states')
export class SinkState extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  /** The last entry that it has taken. */
  @Column('integer') sequence!: number;
  @Column('integer') failures!: number;
  @Optional('text') last_error!: string | null;
  @Column('timestamptz') next_attempt_at!: string;
}

export const auditSinks = new Resource({ name: 'audit-sink', table: AuditSink, verbs: ['deleted', 'rotated'] });
