import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { Decision } from '@tenure/lifecycle/contract';
import { Optional, readItems, TenantRow, Transaction, type Listing, type Writable } from '@tenure/platform/database';
import {
  dataOf,
  type AuditNote,
  type NotesEvent,
  type Projection,
  type StoredEvent,
} from '@tenure/platform/event-store';
import { Id, periodOf, PeriodQuery, schema, Text } from '@tenure/platform/http';
import type { Actor } from '@tenure/platform/runtime';
import { signCheckpoint } from './signed-checkpoints';

/** An index of the events and the notes in them. It holds ids only: names and reasons are looked up when it is read. */
@Entity('audit_entries')
@Index('audit_entries_by_subject', ['tenant_id', 'subject_id'])
export class AuditEntry extends TenantRow {
  /** Gapless within the tenant. */
  @PrimaryColumn('integer') sequence!: number;
  @Column('timestamptz') at!: string;
  @Column('text') action!: string;
  @Column('text') actor_type!: Actor['type'];
  @Optional('text') actor_id!: string | null;
  @Optional('uuid') subject_id!: string | null;
  /** A decision's lifecycle event. */
  @Optional('uuid') event_id!: string | null;
  @Column('jsonb') details!: Record<string, unknown>;
}

type Unnumbered = Omit<Writable<AuditEntry>, 'sequence'>;

function decisionDetails({
  stateBefore,
  state,
  customState,
  actions,
  channel,
  operationId,
  category,
  assets,
}: Partial<Decision['data']>): AuditEntry['details'] {
  const count = (wanted: string): number | undefined =>
    actions?.filter(({ type }) => type === wanted).length || undefined;
  return {
    source: channel,
    state_before: stateBefore ?? undefined,
    state_after: customState ?? state ?? undefined,
    provisioned: count('provision'),
    revoked: count('revoke'),
    operation_id: operationId,
    reason_category: category,
    asset_action: assets?.action,
  };
}

function entriesOf(event: StoredEvent): Unnumbered[] {
  const { type, streamId, recordedAt: at } = event;
  const entry = (
    { action, actor, subjectId, details = {} }: AuditNote,
    event_id: string | null = null,
  ): Unnumbered => ({
    at,
    action,
    actor_type: actor.type,
    actor_id: actor.id,
    subject_id: subjectId,
    event_id,
    details,
  });
  const data = dataOf(event) as Decision['data'] & Partial<NotesEvent['data']> & { resource?: Record<string, unknown> };
  const { notes, resource, actor } = data;
  if (notes) return notes.map((note) => entry(note));
  if (resource === undefined)
    return [entry({ action: type, actor, subjectId: streamId, details: decisionDetails(data) }, data.id)];
  const { id, hash, created_at, updated_at, ...details } = resource;
  // A role or a key is about the person who has it.
  return [
    entry({
      action: type,
      actor,
      subjectId: typeof details.user_id === 'string' ? details.user_id : streamId,
      details,
    }),
  ];
}

export const auditProjection: Projection = {
  name: 'audit',
  runs: 'bus',
  types: undefined,
  tables: [AuditEntry],
  async applyStored(tx, journal, events, mode) {
    const [last] = await tx.sql<AuditEntry>('SELECT sequence FROM audit_entries ORDER BY sequence DESC LIMIT 1');
    await tx.insert(
      AuditEntry,
      events.flatMap(entriesOf).map((entry, index) => ({ ...entry, sequence: (last?.sequence ?? 0) + index + 1 })),
    );
    if (mode === 'live') await signCheckpoint(tx, journal.keyring, events);
  },
};

export type ShownEntry = Omit<AuditEntry, 'tenant_id'> & {
  actor: Actor;
  actor_name: string | null;
  subject_name: string | null;
  reason: string | null;
};

export const AUDIT_ENTRY = schema.row(AuditEntry, {
  tenant_id: null,
  actor: schema.json,
  actor_name: schema.orNull(schema.text),
  subject_name: schema.orNull(schema.text),
  reason: schema.orNull(schema.text),
});

export class AuditQuery extends PeriodQuery {
  @Text({ optional: true, description: 'Such as identity.left, or its start, such as identity.' }) action?: string;
  @Text({ optional: true }) actor_id?: string;
  @Id({ optional: true }) subject_id?: string;
  @Id({ optional: true, description: 'The same as subject_id.' }) user_id?: string;
}

const nameOf = (id: string): string =>
  `(SELECT coalesce(display_name, email, external_id) FROM users WHERE id = ${id})`;

export function auditListing(query: Partial<AuditQuery>): Listing {
  const { from, to } = periodOf(query);
  return {
    select: `sequence, at, action, actor_type, actor_id, subject_id, event_id, details, jsonb_build_object('type', actor_type, 'id', actor_id) AS actor,
      ${nameOf('actor_user_id')} AS actor_name,
      coalesce(${nameOf('subject_id')}, details ->> 'name', details ->> 'display_name') AS subject_name,
      coalesce((SELECT reason FROM lifecycle_events WHERE id = event_id), details ->> 'reason_category', details ->> 'justification',
               (SELECT reason FROM discrepancies WHERE id = discrepancy_id)) AS reason`,
    // Row-level security keeps Postgres from using an index for an id that has to be cast first.
    from: `audit_entries, LATERAL (
      SELECT CASE actor_type WHEN 'user' THEN actor_id::uuid END AS actor_user_id, (details ->> 'discrepancy_id')::uuid AS discrepancy_id OFFSET 0) AS ids`,
    filters: {
      'starts_with(action, ?)': query.action,
      'actor_id = ?': query.actor_id,
      'subject_id = ?': query.subject_id ?? query.user_id,
      'at >= ?': from,
      'at <= ?': to,
    },
    order: 'sequence DESC',
  };
}

/** The oldest first. */
export function entriesAfter(
  tx: Transaction,
  query: Partial<AuditQuery>,
  sequence: number,
  limit: number,
): Promise<ShownEntry[]> {
  const listing = auditListing(query);
  return readItems(
    tx,
    { ...listing, filters: { ...listing.filters, 'sequence > ?': sequence }, order: 'sequence' },
    { limit, offset: 0 },
  );
}
