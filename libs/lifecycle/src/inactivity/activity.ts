import { Column, Entity, PrimaryColumn } from 'typeorm';
import { route } from '@tenure/platform/bus';
import { TenantRow, type Database, type Transaction } from '@tenure/platform/database';
import type { TenantSettings } from '@tenure/policies/contract';
import type { IdentityCommand } from '../identities/identity.commands';

export const INACTIVITY = 'inactivity';

/** After a change to the tenant's inactivity rule. */
export const reviewInactivity = route<null, null>('lifecycle', 'review-inactivity', true);

@Entity('activity')
export class ActivityRow extends TenantRow {
  @PrimaryColumn('uuid') user_id!: string;
  @Column('timestamptz') last_active_at!: string;
}

/**
 * When the user's span began: at their last activity, or with none on record when the rule was turned on or they
 * were created. Coming back to work starts it anew. `$1` is when the rule was turned on.
 */
export const QUIET_SINCE = `greatest(
  coalesce((SELECT last_active_at FROM activity WHERE user_id = users.id), greatest($1::timestamptz, created_at)),
  CASE WHEN signs_in_since > created_at THEN signs_in_since END)`;

/** Calls off the deactivation of those who were warned and have been active or come back since, or of all if the rule is off. */
export async function reprieves(tx: Transaction, { inactivity_days }: TenantSettings): Promise<IdentityCommand[]> {
  const warned = await tx.sql<{ object_id: string }>(
    `SELECT object_id FROM scheduled_transitions AS warning LEFT JOIN activity ON user_id = object_id
     JOIN users ON users.id = object_id
     WHERE status = 'pending' AND origin = 'inactivity'
       AND ($1::integer IS NULL OR signs_in_since > warning.created_at OR last_active_at > warning.created_at - make_interval(days => $1))`,
    [inactivity_days],
  );
  return warned.map(({ object_id }) => ({ type: 'set-deadline', userId: object_id, origin: INACTIVITY, at: null }));
}

/** To the minute, so that a busy identity does not write with each request. */
export async function noteUse(tx: Transaction, userId: string): Promise<void> {
  await tx.sql(
    `INSERT INTO activity (tenant_id, user_id, last_active_at)
     SELECT $1, $2, now() WHERE NOT EXISTS (SELECT FROM activity WHERE user_id = $2 AND last_active_at > now() - interval '1 minute')
     ON CONFLICT (tenant_id, user_id) DO UPDATE SET last_active_at = excluded.last_active_at`,
    [tx.tenantId, userId],
  );
}

export function recordUse(database: Database, tenantId: string, userId: string): Promise<void> {
  return database.write(tenantId, (tx) => noteUse(tx, userId));
}
