import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { latest } from '@tenure/platform/event-store';
import { isoTime, unique } from '@tenure/platform/runtime';
import type { ParameterValues } from '@tenure/rules';
import type { RecordedDecision } from '../identities/identity.events';
import { hasTermsOf, type Source } from './source';

/** The sources that people hold at present. */
@Entity('assignments')
@Index('assignments_by_user', ['tenant_id', 'user_id'])
@Index('assignments_not_birthright', ['tenant_id'], { where: `source <> 'birthright'` })
@Index('assignments_by_entitlement', ['tenant_id', 'entitlement_id'])
export class AssignmentRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('uuid') entitlement_id!: string;
  @Column('text') source!: Source['type'];
  @Optional('uuid') origin_id!: string | null;
  @Column('boolean') assigned!: boolean;
  @Optional('jsonb') parameters!: ParameterValues | null;
  @Optional('text') justification!: string | null;
  @Column('timestamptz') created_at!: string;
  @Optional('timestamptz') expires_at!: string | null;
}

export function sourceOf(row: AssignmentRow): Source {
  return {
    id: row.id,
    entitlementId: row.entitlement_id,
    type: row.source,
    originId: row.origin_id,
    since: Date.parse(row.created_at),
    lapsesAt: row.expires_at === null ? null : Date.parse(row.expires_at),
    ...(row.assigned && { assigned: true }),
    ...(row.parameters && { parameters: row.parameters }),
  };
}

function rowOf(userId: string, source: Source, justification: string | null): Writable<AssignmentRow> {
  return {
    id: source.id,
    user_id: userId,
    entitlement_id: source.entitlementId,
    source: source.type,
    origin_id: source.originId,
    assigned: source.assigned === true,
    parameters: source.parameters ?? null,
    justification,
    created_at: isoTime(source.since),
    expires_at: isoTime(source.lapsesAt),
  };
}

/** What the rows say that the decisions' people hold. A stream that begins with them has none. */
export async function storedSources(tx: Transaction, decisions: RecordedDecision[]): Promise<Source[]> {
  const begun = new Set(decisions.filter(({ revision }) => revision === 1).map(({ streamId }) => streamId));
  const older = unique(decisions.map(({ streamId }) => streamId)).filter((id) => !begun.has(id));
  return (await tx.findAll(AssignmentRow, 'user_id', older)).map(sourceOf);
}

/**
 * Answers how many more there are.
 * @param before all that these people held before the decisions
 */
export async function projectAssignments(
  tx: Transaction,
  decisions: RecordedDecision[],
  before: Source[],
): Promise<number> {
  const stale = new Map(before.map((source) => [source.id, source]));
  const fresh: Writable<AssignmentRow>[] = [];
  for (const { streamId, data, personal } of latest(decisions)) {
    for (const source of data.sources) {
      if (hasTermsOf(stale.get(source.id), source)) stale.delete(source.id);
      else fresh.push(rowOf(streamId, source, personal?.justifications[source.id] ?? null));
    }
  }
  await tx.deleteAll(AssignmentRow, 'id', [...stale.keys()]);
  await tx.insert(AssignmentRow, fresh);
  return fresh.length - stale.size;
}
