import type { Transaction } from '@tenure/platform/database';
import { readSettings } from '@tenure/policies/contract';
import { raiseAlert } from '../alerts/alerts';
import type { OperationRow } from '../operations/operation';
import type { Brake } from '../operations/operation-kind';
import { HAS_GONE_AHEAD } from '../operations/operation-people';
import type { Weight } from './brake';
import { describeChange, type FieldChange, type FieldTally } from './field-changes';

const SHOWN = 100;
const MOST_FIELDS = 10;
const WAITING = `operation_id = $1 AND loses AND NOT ${HAS_GONE_AHEAD}`;

/** For each field that changes, how many it changes for, and its commonest change. */
const FIELD_TALLIES = `
  WITH pairs AS (
    SELECT field, "from", "to", count(*)::integer AS alike
    FROM operation_people, jsonb_to_recordset(changes) AS change (field text, "from" text, "to" text)
    WHERE ${WAITING}
    GROUP BY field, "from", "to"),
  fields AS (
    SELECT DISTINCT ON (field) *,
           (sum(alike) OVER own)::integer AS people,
           bool_and("to" IS NULL) OVER own AS emptied
    FROM pairs
    WINDOW own AS (PARTITION BY field)
    ORDER BY field, alike DESC, "from", "to")
  SELECT * FROM fields ORDER BY people DESC, field LIMIT ${MOST_FIELDS}`;

interface Description {
  users_losing: number;
  active_users: number;
  summary: string[];
  changes: FieldChange[];
}

/** What the operation has yet to do to people, and why. */
export async function describeHarm(tx: Transaction, brake: Brake, operation: OperationRow): Promise<Description> {
  const active_users = operation.active_before ?? 0;
  const changes = (await tx.sql<FieldTally>(FIELD_TALLIES, [operation.id])).map((tally) => {
    const change = describeChange(tally, brake.labelOf?.(operation, tally.field) ?? tally.field, active_users);
    return { ...change, message: brake.sentenceFor?.(tally, active_users) ?? change.message };
  });
  return {
    users_losing: await tx.count(`operation_people WHERE ${WAITING}`, [operation.id]),
    active_users,
    summary: [...((await brake.explain?.(tx, operation)) ?? []), ...changes.map(({ message }) => message)],
    changes,
  };
}

export async function hold(tx: Transaction, brake: Brake, operation: OperationRow, { recent }: Weight): Promise<void> {
  const { id } = operation;
  const { brake_window_hours } = await readSettings(tx);
  const description = await describeHarm(tx, brake, operation);
  const removals = await tx.sql(
    `SELECT user_id, entitlement_ids FROM operation_people WHERE ${WAITING} ORDER BY user_id LIMIT ${SHOWN}`,
    [id],
  );
  const held = { ...description, users_losing_in_window: recent, removals };
  await tx.sql(`UPDATE operations SET status = 'held', result = result || $2 WHERE id = $1`, [id, held]);
  const columns = description.changes.map(({ column }) => column).join(', ');
  const message =
    `An operation that would take access from ${description.users_losing} people, or lock them out, is held for approval. With it, ` +
    `${recent} of ${description.active_users} active people would be affected within ${brake_window_hours} hours.` +
    (columns === '' ? '' : ` It changes: ${columns}.`);
  await raiseAlert(tx, { kind: 'operation_held', message, operation_id: id });
}
