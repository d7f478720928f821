import { Injectable } from '@nestjs/common';
import type { Transaction } from '@tenure/platform/database';
import { projection } from '@tenure/platform/event-store';
import type { Actor, Answer } from '@tenure/platform/runtime';
import { birthrightPolicies, type PolicyChange, reevaluationId, RulesCache } from '@tenure/policies/contract';
import type { RuleBook } from '@tenure/rules';
import { AssignmentRow } from '../access/assignments.projection';
import { birthrightKey } from '../access/source';
import type { Outcome } from '../identities/identity.commands';
import {
  type OperationKind,
  type OperationRow,
  Operations,
  type Progress,
  startOperation,
  type Step,
} from '../operations/operation';
import { addUp } from '../operations/add-up';
import { countEmployed, employedAfter, type EmployedPerson } from './employed-people';

const KIND = 'policy_change';
const NOTHING_YET = { changed: 0, provisioned: 0, revoked: 0, skipped: 0, scheduled: 0 };

export async function startReevaluation(tx: Transaction, change: PolicyChange, actor: Actor): Promise<void> {
  const total = await countEmployed(tx);
  await startOperation(tx, {
    id: reevaluationId(change),
    kind: KIND,
    actor,
    input: { policy_id: change.policyId },
    total,
    result: NOTHING_YET,
  });
}

export const policyChanges = projection({
  name: 'policy-changes',
  kind: birthrightPolicies.kind,
  runs: 'bus',
  needsPersonal: false,
  tables: [],
  async apply(tx, events) {
    for (const { streamId, revision, data } of events)
      await startReevaluation(tx, { policyId: streamId, revision }, data.actor);
  },
});

function isUpToDate({ attributes }: EmployedPerson, held: AssignmentRow[], book: RuleBook): boolean {
  const lasting = held.filter(({ source, expires_at }) => source === 'birthright' && expires_at === null);
  const keys = new Set(lasting.map((row) => birthrightKey(row.origin_id, row.entitlement_id)));
  const wanted = book.birthrights(attributes);
  return (
    wanted.length === keys.size &&
    wanted.every(({ policyId, entitlementId }) => keys.has(birthrightKey(policyId, entitlementId)))
  );
}

function progressOf(examined: number, ids: string[], answers: Answer<Outcome>[]): Progress {
  const changed = answers.flatMap((answer) =>
    'result' in answer && answer.result.eventId !== null ? answer.result : [],
  );
  return {
    processed: examined,
    errors: answers.flatMap((answer, index) =>
      'refusal' in answer ? { user_id: ids[index], code: answer.refusal.code, message: answer.refusal.message } : [],
    ),
    counts: addUp(changed.map(({ summary }) => ({ changed: 1, ...summary }))),
  };
}

/** Walks everyone after a policy change. The read models show who is affected, so only their streams are loaded. */
@Injectable()
export class Reevaluation implements OperationKind {
  readonly name = KIND;
  readonly cancellable = false;

  constructor(
    operations: Operations,
    private readonly rules: RulesCache,
  ) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { cursor }: OperationRow): Promise<Step | null> {
    const people = await employedAfter(tx, cursor, 500);
    const last = people.at(-1);
    if (last === undefined) return null;
    const { book } = await this.rules.current(tx);
    const held = Map.groupBy(
      await tx.findAll(
        AssignmentRow,
        'user_id',
        people.map(({ id }) => id),
      ),
      (row) => row.user_id,
    );
    const ids = people.filter((person) => !isUpToDate(person, held.get(person.id) ?? [], book)).map(({ id }) => id);
    return {
      commands: ids.map((userId) => ({ type: 'reevaluate', userId })),
      cursor: last.id,
      progress: (answers) => progressOf(people.length, ids, answers),
    };
  }
}
