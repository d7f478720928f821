import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { Optional, TenantRow, type Transaction, type Writable } from '@tenure/platform/database';
import type { Recorded } from '@tenure/platform/event-store';
import { isoTime, type Actor } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { takesAway } from '../access/actions';
import { isDecision, type Decision, type IdentityEvent, type LifecycleEventType } from '../identities/identity.events';
import type { Channel } from '../timeline/fact';
import { stateName } from '../timeline/states';
import type { LeaverCategory } from './leaver-reasons';

/** The parent of actions that no joiner, mover or leaver caused: a grant by hand, a policy change, a lapse. */
export const ACCESS_CHANGE = 'access_change';

@Entity('lifecycle_events')
@Index('lifecycle_events_by_user', ['tenant_id', 'user_id'])
@Index('lifecycle_events_removing', ['tenant_id', 'processed_at'], { where: 'named_removal' })
@Index('lifecycle_events_by_time', ['tenant_id', 'created_at', 'id'])
export class LifecycleEventRow extends TenantRow {
  @PrimaryColumn('uuid') id!: string;
  @Column('uuid') user_id!: string;
  @Column('text') event_type!: LifecycleEventType | typeof ACCESS_CHANGE;
  @Column('text') source!: Channel;
  @Column('jsonb') actor!: Actor;
  @Optional('text') reason!: string | null;
  @Optional('text') reason_category!: LeaverCategory | null;
  @Optional('uuid') operation_id!: string | null;
  /** It takes access away because a feed or an admin named this person, which the brake never holds. */
  @Column('boolean') named_removal!: boolean;
  @Optional('jsonb') attributes_before!: Attributes | null;
  @Optional('jsonb') attributes_after!: Attributes | null;
  @Optional('text') state_before!: string | null;
  @Optional('text') state_after!: string | null;
  @Optional('timestamptz') effective_at!: string | null;
  @Optional('timestamptz') processed_at!: string | null;
  @Column('timestamptz') created_at!: string;
}

const REMOVALS: Decision['type'][] = [
  'identity.left',
  'identity.moved',
  'identity.access-revoked',
  'identity.unlinked',
  'identity.groups-changed',
];

export const NAMED_REMOVALS: Decision['type'][] = [
  ...REMOVALS,
  'identity.suspended',
  'identity.state-changed',
  'identity.noted',
];

export function isNamedRemoval({ type, data }: Decision): boolean {
  const inferred = data.schedule?.origin === 'inactivity' || data.category === 'absent_from_source';
  if (data.locksOut) return true;
  if (!REMOVALS.includes(type) || inferred || data.stateBefore === null) return false;
  return type === 'identity.left' || data.actions.some(takesAway);
}

function rowOf(event: Recorded<IdentityEvent>): Writable<LifecycleEventRow> {
  const { data, personal, streamId, recordedAt } = event;
  const decided = isDecision(event) ? event.data : null;
  return {
    id: data.id,
    user_id: streamId,
    event_type: data.eventType ?? ACCESS_CHANGE,
    source: data.channel,
    actor: data.actor,
    reason: personal?.reason ?? null,
    attributes_before: personal?.attributesBefore ?? null,
    attributes_after: data.eventType === null ? null : (personal?.attributes ?? null),
    state_before: decided?.stateBefore ?? null,
    state_after: decided && stateName(decided),
    reason_category: decided?.category ?? null,
    operation_id: decided?.operationId ?? null,
    named_removal: isDecision(event) && isNamedRemoval(event),
    effective_at: isoTime(decided?.effectiveAt ?? null),
    processed_at: decided === null ? null : recordedAt,
    created_at: data.storedAt ?? recordedAt,
  };
}

export function hasLifecycleEvent(event: IdentityEvent): boolean {
  return (
    !isDecision(event) ||
    event.data.eventType !== null ||
    event.data.actions.length > 0 ||
    event.type === 'identity.hold-placed'
  );
}

export function projectLifecycleEvents(tx: Transaction, events: Recorded<IdentityEvent>[]): Promise<void> {
  const rows = new Map(
    events
      .filter((event) => hasLifecycleEvent(event) || (isDecision(event) && event.data.locksOut))
      .map((event) => [event.data.id, rowOf(event)]),
  );
  return tx.upsert(LifecycleEventRow, [...rows.values()]);
}
