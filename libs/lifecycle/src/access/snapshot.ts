import { schema } from '@tenure/platform/http';
import { type RecordedDecision, SNAPSHOT_TYPES } from '../identities/identity.events';
import { type Membership, MEMBERSHIP } from '../links/describe-links';
import { HELD_ENTITLEMENT, type HeldEntitlement } from './describe-access';

export interface AccessSnapshot {
  id: string;
  user_id: string;
  event_id: string;
  snapshot_type: (typeof SNAPSHOT_TYPES)[number];
  assignments: HeldEntitlement[];
  memberships: Membership[];
  captured_at: string;
}

export const ACCESS_SNAPSHOT = schema.object({
  id: schema.id,
  user_id: schema.id,
  event_id: schema.id,
  snapshot_type: schema.choice(SNAPSHOT_TYPES),
  assignments: schema.list(HELD_ENTITLEMENT),
  memberships: schema.list(MEMBERSHIP),
  captured_at: schema.time,
});

/** A snapshot is part of its mover's or leaver's event, so it can be neither lost nor late. */
export function snapshotIn({ streamId, recordedAt, data: { id, snapshot } }: RecordedDecision): AccessSnapshot | null {
  if (snapshot === null) return null;
  return {
    id,
    user_id: streamId,
    event_id: id,
    snapshot_type: snapshot.type,
    assignments: snapshot.assignments,
    memberships: snapshot.memberships,
    captured_at: recordedAt,
  };
}
