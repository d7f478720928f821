import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import { isoTime } from '@tenure/platform/runtime';
import { comparable, type Attributes, type State } from '@tenure/rules';
import { FORGOTTEN } from '../identities/identity';
import { emailKey } from '../identities/identity-claims';
import type { RecordedDecision } from '../identities/identity.events';
import type { IdentityType } from '../machines/machine';

/** People and machine identities. */
@Entity('users')
@Index('users_by_external_id', ['tenant_id', 'external_id'])
@Index('users_by_email', ['tenant_id', 'email_key'])
@Index('users_by_next_event', ['tenant_id', 'next_event_at'], { where: 'next_event_at IS NOT NULL' })
@Index('users_by_name', ['tenant_id', 'sort_key'])
@Index('users_by_search', { synchronize: false })
export class UserRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('text') type!: IdentityType;
  @Column('text') state!: string;
  /** The built-in state that `state` behaves as. */
  @Column('text') base_state!: State;
  @Optional('text') external_id!: string | null;
  @Optional('text') email!: string | null;
  /** Folded here, because row-level security keeps Postgres from using an index on lower(email). */
  @Optional('text') email_key!: string | null;
  @Optional('text') display_name!: string | null;
  @Optional('uuid') manager_id!: string | null;
  /** Resolved when read, so that a feed may name a manager who has yet to arrive. */
  @Optional('text') manager_external_id!: string | null;
  @Column('jsonb') attributes!: Attributes;
  @Column('text') search!: string;
  /** The start of `search`. */
  @Column('text') sort_key!: string;
  /** The sources that have a word on them. */
  @Column('text', { array: true }) feeds!: string[];
  /** How often they have left. */
  @Column('integer') breaks!: number;
  @Optional('timestamptz') signs_in_since!: string | null;
  @Optional('timestamptz') left_at!: string | null;
  @Optional('timestamptz') archived_at!: string | null;
  /** A user's or an API key's id, or the name of a feed. Null where Tenure did it. */
  @Optional('text') archived_by!: string | null;
  @Optional('timestamptz') erases_at!: string | null;
  @Column('boolean') legal_hold!: boolean;
  /** The next joiner or leaver that waits for its instant. */
  @Optional('text') next_event_type!: string | null;
  @Optional('timestamptz') next_event_at!: string | null;
  @Column('timestamptz') created_at!: string;
  @Column('timestamptz') updated_at!: string;
}

/** A column has to come from something that `Identity` keeps, or `markAccessOnly` would miss its change. */
export function projectUsers(tx: Transaction, decisions: RecordedDecision[]): Promise<void> {
  const rows = new Map<string, Writable<UserRow>>();
  for (const decision of decisions) {
    const { streamId, recordedAt, data } = decision;
    if (data.state === null || data.accessOnly) continue;
    const personal = decision.personal ?? FORGOTTEN;
    const { email, displayName, manager } = personal.profile;
    const search = comparable([displayName, email, personal.externalId].join('\n'));
    rows.set(streamId, {
      id: streamId,
      type: data.machine?.type ?? 'person',
      state: data.customState ?? data.state,
      base_state: data.state,
      external_id: personal.externalId,
      email,
      email_key: email && emailKey(email),
      display_name: displayName,
      manager_id: manager && 'id' in manager ? manager.id : null,
      manager_external_id: manager && 'externalId' in manager ? manager.externalId : null,
      attributes: personal.attributes,
      search,
      sort_key: search.slice(0, 32),
      breaks: data.breaks,
      feeds: data.feeds,
      signs_in_since: isoTime(data.signsInSince),
      left_at: isoTime(data.departure?.at ?? null),
      archived_at: isoTime(data.departure?.archivedAt ?? null),
      archived_by: data.departure?.archivedBy?.id ?? null,
      erases_at: isoTime(data.departure?.erasesAt ?? null),
      legal_hold: data.legalHold ?? false,
      next_event_type: data.next?.type ?? null,
      next_event_at: isoTime(data.next?.at ?? null),
      created_at: rows.get(streamId)?.created_at ?? recordedAt,
      updated_at: recordedAt,
    });
  }
  return tx.upsert(UserRow, [...rows.values()], { keep: ['created_at'] });
}
