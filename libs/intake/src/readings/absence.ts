import { Column, Entity, PrimaryColumn } from 'typeorm';
import { ABSENT_REASON, USUAL_POWERS, type IdentityCommand } from '@tenure/lifecycle/contract';
import type { OperationRow, Released } from '@tenure/operations/contract';
import { TenantRow, Transaction } from '@tenure/platform/database';
import { unique } from '@tenure/platform/runtime';
import { channelOf, type Reading } from './reading';

/** When a source last listed a person. A dry run keeps its own, under its id. */
@Entity('sightings')
export class Sighting extends TenantRow {
  @PrimaryColumn('text') source!: string;
  @PrimaryColumn('uuid') user_id!: string;
  @Column('timestamptz') seen_at!: string;
}

/**
 * `$1` is the source, `$2` when the reading began, and `$3` what its sightings are kept under. Whoever the source has
 * listed or sent an event for since is spared, and so is the tenant's owner. A leaver with a timer may have a rehire coming.
 */
const ABSENT = `$1 = ANY (feeds) AND type = 'person' 
  AND (base_state IN ('active', 'suspended', 'pending') OR EXISTS (SELECT FROM timers WHERE stream_id = users.id OFFSET 0))
  AND users.id IS DISTINCT FROM (SELECT owner_id FROM tenants)
  AND NOT EXISTS (SELECT FROM sightings WHERE source = $3 AND user_id = users.id AND seen_at >= $2 OFFSET 0)
  AND NOT EXISTS (SELECT FROM lifecycle_events WHERE user_id = users.id AND created_at > $2
                  AND actor ->> 'id' = $1 AND source <> 'schedule' AND operation_id IS NULL OFFSET 0)`;

function parametersOf({ id, input, created_at }: OperationRow): [string, string, string] {
  const { source, dry_run } = input as Reading;
  return [source, created_at, dry_run ? id : source];
}

export function noteSightings(tx: Transaction, operation: OperationRow, userIds: string[]): Promise<void> {
  const [, seen_at, source] = parametersOf(operation);
  return tx.upsert(
    Sighting,
    unique(userIds).map((user_id) => ({ source, user_id, seen_at })),
    { when: 'sightings.seen_at < excluded.seen_at' },
  );
}

/** Notes who is absent from a full reading, for the brake. */
export async function noteAbsent(tx: Transaction, operation: OperationRow): Promise<void> {
  await tx.sql(
    `INSERT INTO operation_people (tenant_id, operation_id, user_id, assignment_ids, entitlement_ids, loses, harm)
     SELECT tenant_id, $4, id, '{}', ARRAY(SELECT DISTINCT entitlement_id FROM assignments WHERE user_id = users.id),
            base_state IN ('active', 'suspended'), 'absence'
     FROM users
     WHERE ${ABSENT}
     ON CONFLICT DO NOTHING`,
    [...parametersOf(operation), operation.id],
  );
}

/** For those of the operation's people who are absent still, or are to leave groups. */
export async function removalsOf(
  tx: Transaction,
  operation: OperationRow,
  people: Released[],
): Promise<{ key: string; command: IdentityCommand }[]> {
  const { source, absence } = operation.input as Reading;
  const rows = await tx.sql<{ id: string; key: string; absent: boolean }>(
    `SELECT id, coalesce((SELECT key FROM feed_records WHERE feed = $1 AND user_id = id), external_id, id::text) AS key, ${ABSENT} AS absent
     FROM users WHERE id = ANY ($4) ORDER BY id`,
    [...parametersOf(operation), people.map(({ user_id }) => user_id)],
  );
  const groups = new Map(people.map(({ user_id, assignment_ids }) => [user_id, assignment_ids]));
  const powers = { ...USUAL_POWERS, archive: absence === 'archive' };
  const common = {
    feed: source,
    channel: channelOf(operation),
    powers,
    attributes: {},
    profile: {},
    reason: ABSENT_REASON,
  };
  return rows.flatMap(({ id, key, absent }) => {
    const leavesGroups = groups.get(id) ?? [];
    const standing = absent && absence !== 'ignore' ? ('absent' as const) : null;
    const command = { type: 'statement', userId: id, statement: { ...common, standing, leavesGroups } } as const;
    return standing === null && leavesGroups.length === 0 ? [] : { key, command };
  });
}
