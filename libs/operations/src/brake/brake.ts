import type { Transaction } from '@tenure/platform/database';
import type { TenantSettings } from '@tenure/policies/contract';
import { HAS_GONE_AHEAD } from '../operations/operation-people';
import { isPastThreshold, windowStart } from './threshold';

export type Scale = 'leavers' | 'dated' | 'absent' | 'others';

const NAMED = `loses AND harm = 'leaving'`;
const NOT_NAMED = `loses AND harm IS DISTINCT FROM 'leaving'`;

/** Of a row that waits for another harm: it also gives a last day that is still to come. */
export const GIVES_LAST_DAY = `(${NOT_NAMED} AND waiting IS NOT NULL
  AND jsonb_path_exists(changes, '$[*] ? (@.field == "termination_date" && @.to != null)'))`;

/**
 * Whom each scale takes of the operation's own people, and of those who passed within the window. The leavers whom a
 * feed names are weighed apart. The absent are among the others, and are weighed without them first.
 */
const ON_SCALE: Record<Scale, { own: string; earlier: string }> = {
  leavers: { own: NAMED, earlier: NAMED },
  dated: { own: `(${NAMED} OR ${GIVES_LAST_DAY})`, earlier: NAMED },
  absent: { own: `loses AND harm = 'absence'`, earlier: NOT_NAMED },
  others: { own: `${NOT_NAMED} AND NOT ${HAS_GONE_AHEAD}`, earlier: NOT_NAMED },
};

export interface Weight {
  holds: boolean;
  /** Those whom the operation would harm; and they together with those harmed within the window. */
  own: number;
  recent: number;
}

/** @param active those who were active before the operation */
export async function weigh(
  tx: Transaction,
  id: string,
  scale: Scale,
  active: number,
  settings: TenantSettings,
): Promise<Weight> {
  const own = await tx.count(`operation_people WHERE operation_id = $1 AND ${ON_SCALE[scale].own}`, [id]);
  if (own === 0) return { holds: false, own, recent: 0 };
  const recent = await tx.count(
    `(SELECT user_id FROM operation_people WHERE operation_id = $1 AND ${ON_SCALE[scale].own}
      UNION
      SELECT user_id FROM operation_people WHERE counted_at > $2 AND ${ON_SCALE[scale].earlier}) AS people`,
    [id, windowStart(settings)],
  );
  // The window's earlier leavers were active before it began.
  const holds =
    scale === 'leavers' || scale === 'dated'
      ? isPastThreshold(recent, active + recent - own, { ...settings, brake_percent: settings.brake_leaver_percent })
      : isPastThreshold(recent, active, settings);
  return { holds, own, recent };
}

/** With them go the absent who have yet to start, and would otherwise get access during a hold. Answers how many in all. */
export async function letAbsentGo(tx: Transaction, id: string): Promise<number> {
  const gone = await tx.sql(
    `UPDATE operation_people SET counted_at = now() WHERE operation_id = $1 AND harm = 'absence' RETURNING user_id`,
    [id],
  );
  return gone.length;
}

/** They have passed without anyone's approval, so they count toward the next hold. */
export async function countAsPassed(tx: Transaction, id: string, scale: Scale): Promise<void> {
  await tx.sql(`UPDATE operation_people SET counted_at = now() WHERE operation_id = $1 AND ${ON_SCALE[scale].own}`, [
    id,
  ]);
}
