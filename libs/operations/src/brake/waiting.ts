import type { Transaction } from '@tenure/platform/database';
import { sealJson, unsealJson, type Answer, type Key } from '@tenure/platform/runtime';
import { OperationPerson } from '../operations/operation-people';
import type { Judged } from './harm';

/** Someone whom the brake has let through, with the commands that were set aside for them. */
export interface Released<Command = unknown> extends Omit<OperationPerson, 'waiting'> {
  waiting: { command: Command; note: unknown }[];
}

/** The kind's own steps may have noted the same person. */
const MERGE = `ON CONFLICT (tenant_id, operation_id, user_id) DO UPDATE
  SET harm = excluded.harm, changes = excluded.changes, waiting = excluded.waiting,
      loses = operation_people.loses OR excluded.loses,
      entitlement_ids = ARRAY(SELECT DISTINCT unnest(operation_people.entitlement_ids || excluded.entitlement_ids))`;

/** Notes whom a step's commands would harm, and keeps those commands, sealed. */
export function noteHarm(
  tx: Transaction,
  key: Key,
  operation_id: string,
  { commands, notes = [] }: { commands: unknown[]; notes?: unknown[] },
  answers: Answer<Judged>[],
): Promise<void> {
  const harmed = answers.flatMap((answer, index) =>
    'result' in answer && answer.result.harm
      ? { ...answer.result, harm: answer.result.harm, command: commands[index], note: notes[index] }
      : [],
  );
  const byPerson = Map.groupBy(harmed, ({ identityId }) => identityId);
  const rows = [...new Map(harmed.map((each) => [each.identityId, each])).values()].map(
    ({ identityId: user_id, harm, waits }) => {
      const waiting = byPerson.get(user_id)?.map(({ command, note }) => ({ command, note }));
      return {
        operation_id,
        user_id,
        assignment_ids: [],
        entitlement_ids: harm.entitlementIds,
        loses: harm.kind !== 'twin',
        harm: harm.kind,
        changes: harm.changes,
        waiting: waits ? sealJson(key, waiting, operation_id) : null,
        counted_at: null,
        rejected_at: null,
      };
    },
  );
  return tx.insert(OperationPerson, rows, MERGE);
}

export function unsealWaiting(key: Key, person: OperationPerson): Released {
  const { waiting, operation_id } = person;
  return {
    ...person,
    waiting: waiting === null ? [] : (unsealJson(key, waiting, operation_id) as Released['waiting']),
  };
}
