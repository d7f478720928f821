import { Injectable } from '@nestjs/common';
import {
  finishOperation,
  notePeople,
  Operations,
  peopleAfter,
  type OperationPerson,
  type OperationRow,
  type Released,
} from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, type Transaction } from '@tenure/platform/database';
import { type CommandContext, SYSTEM_ACTOR } from '@tenure/platform/runtime';
import { bookAsOf, revertRuleChange, RulesCache } from '@tenure/policies/contract';
import type { RuleBook } from '@tenure/rules';
import { sourceOf } from '../access/assignments.projection';
import { entitlementsIn } from '../access/source';
import { releaseOf, stepOf, type Release, type Step } from '../operations/person-by-person';
import { UserRow } from '../users/users.projection';
import { assess, type Assessment, lostWith } from './assess';
import { subjectsAfter } from './employed-people';
import { explainChange } from './explain-change';
import { type Cancelled, CHANGE_KINDS, startReevaluations, WALKED } from './start-reevaluations';

const KINDS = [CHANGE_KINDS.policy, CHANGE_KINDS.role, CHANGE_KINDS.sod];

/** Sources whose removal is already another operation's, which may be waiting for approval. */
async function spokenFor(tx: Transaction, userIds: string[]): Promise<Set<string>> {
  if (userIds.length === 0) return new Set();
  const rows = await tx.sql<OperationPerson>(
    `SELECT assignment_ids FROM operation_people
     WHERE user_id = ANY ($1) AND operation_id IN (SELECT id FROM operations WHERE finished_at IS NULL AND kind = ANY ($2))`,
    [userIds, KINDS],
  );
  return new Set(rows.flatMap((row) => row.assignment_ids));
}

/**
 * Whoever cancels a held change asks for the end of what that change first gave, so the brake does not count that.
 * It counts all else, since later changes may have come to rely on the cancelled one.
 */
async function counter(
  tx: Transaction,
  book: RuleBook,
  cancelled: Cancelled | null,
): Promise<(person: Assessment, lost: string[]) => boolean> {
  if (cancelled === null) return (_, lost) => lost.length > 0;
  const earlier = await bookAsOf(tx, book, cancelled.rules_version - 1);
  return ({ holder, unwanted }, lost) => {
    const older = unwanted.filter(({ created_at }) => created_at < cancelled.at).map(sourceOf);
    const had = entitlementsIn([...earlier.grants(holder, Date.now()).values(), ...older]);
    return lost.some((id) => had.has(id));
  };
}

/** The decider looks at each person again, so a source that is wanted once more by now stays. */
function release(_: Transaction, __: OperationRow, people: Released[]): Promise<Release> {
  const commands = people.map(
    ({ user_id, assignment_ids }) => ({ type: 'reevaluate', userId: user_id, releases: assignment_ids }) as const,
  );
  return Promise.resolve(releaseOf(commands, 0));
}

/** Carries a change of a policy, a role or an SoD rule to everyone: first the grants, noting the removals; then the brake; then the removals. */
@Injectable()
export class Reevaluation {
  constructor(
    operations: Operations,
    private readonly rules: RulesCache,
    private readonly database: Database,
    private readonly bus: Bus,
  ) {
    for (const name of KINDS) {
      operations.register({
        name,
        lane: 'rules',
        cancellable: false,
        nextStep: this.grant.bind(this),
        brake: { release, explain: explainChange },
        revert: this.revert.bind(this),
        cleanUp: this.cleanUp.bind(this),
      });
    }
  }

  private async revert(context: CommandContext, changeId: string, whileIs: string): Promise<string> {
    const reverting = await this.bus.request(revertRuleChange, context, { changeId, whileIs });
    await this.database.write(context.tenantId, startReevaluations);
    return reverting;
  }

  /** A held change has nothing left to decide once later ones have given back all that it would take. */
  private async cleanUp(tx: Transaction): Promise<void> {
    for (const { id } of await tx.sql<OperationRow>(
      `SELECT id FROM operations WHERE status = 'held' AND kind = ANY ($1)`,
      [KINDS],
    )) {
      const left = await this.leftToRemove(tx, id);
      if (left === 'nothing') await finishOperation(tx, id, 'cancelled', SYSTEM_ACTOR);
      if (left === 'sources')
        await tx.sql(`UPDATE operations SET status = 'running' WHERE id = $1 AND status = 'held'`, [id]);
    }
  }

  private async grant(tx: Transaction, { id, cursor, input }: OperationRow): Promise<Step | null> {
    const { book } = await this.rules.current(tx);
    const subjects = await subjectsAfter(tx, WALKED, cursor, 500);
    const last = subjects.at(-1);
    if (last === undefined) return null;
    const assessed = await assess(tx, subjects, book, await bookAsOf(tx, book, Number(input.rules_version)));
    const losing = assessed.filter(({ unwanted }) => unwanted.length > 0);
    const taken = await spokenFor(
      tx,
      losing.map(({ userId }) => userId),
    );
    const counts = await counter(tx, book, input.cancels as Cancelled | null);
    const removals = losing.flatMap((person) => {
      const sources = person.unwanted.filter((source) => !taken.has(source.id));
      const entitlement_ids = lostWith(sources, person);
      const removal = { user_id: person.userId, assignment_ids: sources.map((source) => source.id), entitlement_ids };
      return sources.length === 0 ? [] : { ...removal, loses: counts(person, entitlement_ids) };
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

  private async leftToRemove(tx: Transaction, id: string): Promise<'access' | 'sources' | 'nothing'> {
    const { book } = await this.rules.current(tx);
    let left: 'sources' | 'nothing' = 'nothing';
    for (
      let people = await peopleAfter(tx, id, null);
      people.length > 0;
      people = await peopleAfter(tx, id, people.at(-1)?.user_id ?? null)
    ) {
      const noted = new Set(people.flatMap((person) => person.assignment_ids));
      const users = await tx.findAll(
        UserRow,
        'id',
        people.map((person) => person.user_id),
      );
      for (const person of await assess(tx, users, book)) {
        const sources = person.unwanted.filter((source) => noted.has(source.id));
        if (lostWith(sources, person).length > 0) return 'access';
        if (sources.length > 0) left = 'sources';
      }
    }
    return left;
  }
}
