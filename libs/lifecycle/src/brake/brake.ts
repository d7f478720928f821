import type { Transaction } from '@tenure/platform/database';
import type { TenantSettings } from '@tenure/policies/contract';
import type { Step } from '../operations/operation';
import { BEFORE_ALL_IDS } from '../operations/operation-people';
import { stepOf } from '../operations/person-by-person';
import { countEmployed } from '../rule-changes/employed-people';
import { raiseAlert } from './alerts';
import { isPastThreshold, windowStart } from './threshold';

const PAST_THE_BRAKE = 'released ';
const SHOWN = 100;

interface Weight {
  holds: boolean;
  own: number;
  recent: number;
  active: number;
}

/** Whether the brake would hold the removals that the operation has noted. */
export async function weigh(tx: Transaction, id: string, settings: TenantSettings, always: boolean): Promise<Weight> {
  const own = await tx.count('operation_people WHERE operation_id = $1 AND loses', [id]);
  if (own === 0) return { holds: false, own, recent: 0, active: 0 };
  const recent = await tx.count(
    `(SELECT user_id FROM operation_people WHERE operation_id = $1 AND loses
      UNION SELECT user_id FROM operation_people WHERE counted_at > $2) AS people`,
    [id, windowStart(settings)],
  );
  const active = await countEmployed(tx);
  return { holds: always || isPastThreshold(recent, active, settings), own, recent, active };
}

async function applyBrake(tx: Transaction, id: string, settings: TenantSettings, always: boolean): Promise<void> {
  // Two operations that are each just under the threshold must not both pass.
  await tx.lock('brake');
  const { holds, own, recent, active } = await weigh(tx, id, settings, always);
  if (!holds) {
    await tx.sql('UPDATE operation_people SET counted_at = now() WHERE operation_id = $1 AND loses', [id]);
    return;
  }
  const removals = await tx.sql(
    `SELECT user_id, entitlement_ids FROM operation_people WHERE operation_id = $1 AND loses ORDER BY user_id LIMIT ${SHOWN}`,
    [id],
  );
  const held = { users_losing: own, users_losing_in_window: recent, active_users: active, removals };
  await tx.sql(`UPDATE operations SET status = 'held', result = result || $2 WHERE id = $1`, [id, held]);
  const message =
    `An operation that would take access from ${own} people is held for approval. With it, ${recent} of ${active} ` +
    `active people would lose access within ${settings.brake_window_hours} hours.`;
  await raiseAlert(tx, { kind: 'operation_held', message, operation_id: id });
}

/**
 * The step between noting who would lose what and acting on it. It holds the operation if too many would.
 * @param always holds it if anyone would
 */
export function brakeStep(operationId: string, settings: TenantSettings, always = false): Step {
  return {
    ...stepOf([], pastTheBrake(BEFORE_ALL_IDS)),
    alongside: (tx) => applyBrake(tx, operationId, settings, always),
  };
}

export function pastTheBrake(userId: string): string {
  return PAST_THE_BRAKE + userId;
}

/** The last person whose removal has been carried out, or null while the operation has yet to pass the brake. */
export function releasedUpTo(cursor: string | null): string | null {
  return cursor?.startsWith(PAST_THE_BRAKE) ? cursor.slice(PAST_THE_BRAKE.length) : null;
}
