import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { isoTime, unique, type Actor } from '@tenure/platform/runtime';
import type { ParameterValues } from '@tenure/rules';
import type { RecordedDecision } from '../identities/identity.events';
import type { Link } from './link';

/** Those that have ended are kept, with the time. */
@Entity('links')
@Index('links_by_user', ['tenant_id', 'user_id'])
@Index('links_by_target', ['tenant_id', 'target_id', 'user_id'])
@Index('links_exclusions', ['tenant_id'], { where: `type = 'exclusion'` })
export class LinkRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') type!: Link['type'];
  @Column('uuid') target_id!: string;
  @Optional('jsonb') parameters!: ParameterValues | null;
  @Optional('text') managed_by!: string | null;
  @Optional('text') justification!: string | null;
  @Column('jsonb') actor!: Actor;
  @Column('timestamptz') created_at!: string;
  @Optional('timestamptz') expires_at!: string | null;
  @Optional('timestamptz') ended_at!: string | null;
}

export function linkOf({ id, type, target_id, created_at, expires_at, parameters, managed_by }: LinkRow): Link {
  return {
    id,
    type,
    targetId: target_id,
    since: Date.parse(created_at),
    expiresAt: expires_at === null ? null : Date.parse(expires_at),
    ...(parameters && { parameters }),
    ...(managed_by !== null && { managedBy: managed_by }),
  };
}

/** By user id. */
export async function presentLinks(tx: Transaction, userIds: string[]): Promise<Map<string, LinkRow[]>> {
  const rows = await tx.findAll(LinkRow, 'user_id', userIds);
  return Map.groupBy(
    rows.filter(({ ended_at }) => ended_at === null),
    (row) => row.user_id,
  );
}

function rowOf({ streamId, data, personal }: RecordedDecision, link: Link): Writable<LinkRow> {
  return {
    id: link.id,
    user_id: streamId,
    type: link.type,
    target_id: link.targetId,
    parameters: link.parameters ?? null,
    managed_by: link.managedBy ?? null,
    justification: personal?.justifications[link.id] ?? null,
    actor: data.actor,
    created_at: isoTime(link.since),
    expires_at: isoTime(link.expiresAt),
    ended_at: null,
  };
}

export async function projectLinks(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const changing = decisions.filter(({ data }) => data.linksChanged);
  const held = new Map<string, Writable<LinkRow>[]>(
    await presentLinks(tx, unique(changing.map(({ streamId }) => streamId))),
  );
  const rows = new Map<string, Writable<LinkRow>>();
  for (const decision of changing) {
    for (const row of held.get(decision.streamId) ?? []) rows.set(row.id, { ...row, ended_at: decision.recordedAt });
    const now = (decision.data.links ?? []).map((link) => ({
      ...rowOf(decision, link),
      actor: (rows.get(link.id) ?? decision.data).actor,
    }));
    for (const row of now) rows.set(row.id, row);
    held.set(decision.streamId, now);
  }
  await tx.upsert(LinkRow, [...rows.values()], { keep: ['actor'] });
}
