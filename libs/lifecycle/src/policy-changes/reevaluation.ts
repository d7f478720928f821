import { Injectable } from '@nestjs/common';
import { Bus } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import { type CommandContext, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { bookAsOf, revertPolicyChange, RulesCache } from '@tenure/policies/contract';
import { brakeStep, pastTheBrake, releasedUpTo } from '../brake/brake';
import { finishOperation, type OperationKind, type OperationRow, Operations, type Step } from '../operations/operation';
import { notePeople, type OperationPerson, peopleAfter } from '../operations/operation-people';
import { stepOf } from '../operations/person-by-person';
import { UserRow } from '../users/users.projection';
import { assess, lostWith } from './assess';
import { subjectsAfter } from './employed-people';
import { POLICY_CHANGE, startReevaluations, WALKED } from './start-reevaluations';

/** Sources whose removal is already another operation's, which may be waiting for approval. */
async function spokenFor(tx: Transaction, userIds: string[]): Promise<Set<string>> {
  if (userIds.length === 0) return new Set();
  const rows = await tx.sql<OperationPerson>(
    `SELECT assignment_ids FROM operation_people
     WHERE user_id = ANY ($1) AND operation_id IN (SELECT id FROM operations WHERE finished_at IS NULL AND kind = $2)`,
    [userIds, POLICY_CHANGE],
  );
  return new Set(rows.flatMap((row) => row.assignment_ids));
}

/** Carries a policy change to everyone: first the grants, noting the removals; then the brake; then the removals. */
@Injectable()
export class Reevaluation implements OperationKind {
  readonly name = POLICY_CHANGE;
  readonly cancellable = false;

  constructor(
    operations: Operations,
    private readonly rules: RulesCache,
    private readonly database: Database,
    private readonly bus: Bus,
  ) {
    operations.register(this);
  }

  nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null> {
    const released = releasedUpTo(operation.cursor);
    return released === null ? this.grant(tx, operation) : this.remove(tx, operation.id, released);
  }

  async revert(context: CommandContext, id: string): Promise<string> {
    const reverting = await this.bus.request(revertPolicyChange, context, id);
    await this.database.write(context.tenantId, startReevaluations);
    return reverting;
  }

  /** A held change has nothing left to decide once later ones have given back all that it would take. */
  async cleanUp(tx: Transaction): Promise<void> {
    for (const { id } of await tx.sql<OperationRow>(`SELECT id FROM operations WHERE status = 'held' AND kind = $1`, [
      POLICY_CHANGE,
    ])) {
      if (!(await this.stillRemoves(tx, id, null))) await finishOperation(tx, id, 'cancelled', SYSTEM_ACTOR);
    }
  }

  private async grant(tx: Transaction, { id, cursor, input }: OperationRow): Promise<Step> {
    const { book, settings } = await this.rules.current(tx);
    const subjects = await subjectsAfter(tx, WALKED, cursor, 500);
    const last = subjects.at(-1);
    if (last === undefined) return brakeStep(id, settings, input.approved === true);
    const assessed = await assess(tx, subjects, book, await bookAsOf(tx, book, Number(input.rules_version)));
    const losing = assessed.filter(({ unwanted }) => unwanted.length > 0);
    const taken = await spokenFor(
      tx,
      losing.map(({ userId }) => userId),
    );
    const removals = losing.flatMap((person) => {
      const sources = person.unwanted.filter((source) => !taken.has(source.id));
      const entitlement_ids = lostWith(sources, person);
      const removal = { user_id: person.userId, assignment_ids: sources.map((source) => source.id), entitlement_ids };
      return sources.length === 0 ? [] : { ...removal, loses: entitlement_ids.length > 0 };
    });
    const changing = assessed.filter(({ gains }, index) => gains || subjects[index]?.state === 'pending');
    return {
      ...stepOf(
        changing.map(({ userId }) => ({ type: 'reevaluate', userId })),
        last.id,
        subjects.length,
      ),
      alongside: (writing) => notePeople(writing, id, removals),
    };
  }

  /** The decider looks at each person again, so a source that is wanted once more by now stays. */
  private async remove(tx: Transaction, id: string, after: string): Promise<Step | null> {
    const people = await peopleAfter(tx, id, after);
    const last = people.at(-1);
    if (last === undefined) return null;
    const commands = people.map(
      ({ user_id, assignment_ids }) => ({ type: 'reevaluate', userId: user_id, releases: assignment_ids }) as const,
    );
    return stepOf(commands, pastTheBrake(last.user_id), 0);
  }

  private async stillRemoves(tx: Transaction, id: string, after: string | null): Promise<boolean> {
    const people = await peopleAfter(tx, id, after);
    const last = people.at(-1);
    if (last === undefined) return false;
    const noted = new Set(people.flatMap((person) => person.assignment_ids));
    const users = await tx.findAll(
      UserRow,
      'id',
      people.map((person) => person.user_id),
    );
    const assessed = await assess(tx, users, (await this.rules.current(tx)).book);
    return (
      assessed.some(({ unwanted }) => unwanted.some((source) => noted.has(source.id))) ||
      this.stillRemoves(tx, id, last.user_id)
    );
  }
}
