import { Injectable } from '@nestjs/common';
import type { IdentityCommand, Outcome, Release, Statement, Step } from '@tenure/lifecycle/contract';
import { notePeople, Operations, type OperationRow, type Released } from '@tenure/operations/contract';
import { Transaction } from '@tenure/platform/database';
import { present, unique, type Answer } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { keepSyncEntries, pruneRuns } from '../directories/sync-runs';
import { noteAbsent, noteSightings, removalsOf } from './absence';
import { lostMemberships } from './lost-memberships';
import { DIRECTORY_SYNC, IMPORT, type Reading } from './reading';
import { explainAbsence, headerOf, supersedeAll, supersedeFor } from './reading-holds';
import { readingProgress, type Ended } from './reading-progress';
import { rowCommands } from './row-commands';
import { StagedRows, type StagedRow } from './staged-rows';

const DONE = 'done';
const NO_ABSENCE = 'Not all could be read, so nobody leaves for being absent.';

/** Which row a command came from, or with no number, whose absence. */
type Origin = Pick<Ended, 'row' | 'key' | 'warnings'>;

function resultsOf(ended: Ended[]): Outcome[] {
  return ended.flatMap((end) => ('result' in end ? end.result : []));
}

function isOver(end: Ended): boolean {
  return !('result' in end && end.result.waits);
}

function isWhole({ input, failed }: OperationRow): boolean {
  return input.mode === 'full' && failed === 0 && input.read_error === undefined;
}

/** So that an undo finds those whom it changed, and an admin what it did. */
async function noteEnded(tx: Transaction, operation: OperationRow, ended: Ended[]): Promise<void> {
  const changed = resultsOf(ended).flatMap(({ eventId, identityId }) => (eventId === null ? [] : identityId));
  await notePeople(
    tx,
    operation.id,
    unique(changed).map((user_id) => ({ user_id })),
  );
  await keepSyncEntries(tx, operation, ended);
}

function noteListed(tx: Transaction, operation: OperationRow, ended: Ended[]): Promise<void> {
  const rows = resultsOf(ended.filter(({ row }) => row !== undefined));
  return noteSightings(
    tx,
    operation,
    rows.flatMap(({ state, identityId }) => (state === null ? [] : identityId)),
  );
}

/** The rows that waited, in the source's order, and then the absent. */
async function release(
  tx: Transaction,
  operation: OperationRow,
  people: Released<IdentityCommand>[],
): Promise<Release> {
  const rows = people
    .flatMap(({ waiting }) => waiting.map(({ command, note }) => ({ command, origin: note as Origin })))
    .sort((a, b) => Number(a.origin.row) - Number(b.origin.row));
  // Those who are neither absent nor to leave a group are among them only for an undo.
  const losing = people.filter(
    ({ loses, harm, assignment_ids }) => harm === 'absence' || (harm === null && loses) || assignment_ids.length > 0,
  );
  const removals = await removalsOf(tx, operation, losing);
  const all = [...rows, ...removals.map(({ key, command }) => ({ command, origin: { key, warnings: [] } }))];
  const endedBy = (answers: Answer<Outcome>[]): Ended[] =>
    all.map(({ origin }, index) => ({ ...origin, ...present(answers[index], 'an answer') }));
  const rehearsal = operation.input.dry_run === true;
  return {
    commands: all.map(({ command }) => command),
    rehearsal,
    progress: (answers) => ({ ...readingProgress(operation, endedBy(answers)), processed: 0 }),
    async alongside(writing, answers): Promise<void> {
      if (rehearsal) return;
      await noteListed(writing, operation, endedBy(answers));
      await noteEnded(writing, operation, endedBy(answers));
    },
  };
}

function releaseLastDays(people: Released<IdentityCommand>[]): IdentityCommand[] {
  return people.flatMap(({ user_id: userId, waiting }) =>
    waiting.flatMap(({ command }): IdentityCommand[] => {
      if (command.type !== 'statement') return [];
      const { feed, channel, powers, end, reason } = command.statement;
      const statement = { feed, channel, powers, end, reason, attributes: {}, profile: {}, standing: null };
      return [{ type: 'statement', userId, statement }];
    }),
  );
}

/** Applies a file or a directory's people. The rows that would harm someone wait for the brake, and so do the absent. */
@Injectable()
export class ReadingSteps {
  constructor(
    operations: Operations,
    private readonly staged: StagedRows,
    private readonly rules: RulesCache,
  ) {
    for (const name of [IMPORT, DIRECTORY_SYNC] as const) {
      operations.register({
        name,
        cancellable: true,
        undoable: true,
        nextStep: this.nextStep.bind(this),
        brake: {
          release,
          releaseLastDays,
          beforeWeighing: this.conclude.bind(this),
          isSuspect: ({ total }) => total === 0,
          explain: explainAbsence,
          labelOf: headerOf,
        },
        hasFailed: ({ input }) => input.read_error !== undefined,
        cleanUp: this.cleanUp.bind(this),
      });
    }
  }

  private async nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null> {
    const { cursor } = operation;
    const { mode, staged_as } = operation.input as Reading;
    if (cursor === DONE) return null;
    const step = Number(cursor ?? 0);
    const rows = await this.staged.ofStep(tx, staged_as, step);
    if (rows.length > 0) return this.rowStep(tx, operation, rows, String(step + 1));
    if (mode !== 'full' || isWhole(operation)) return null;
    const lists = { warnings: [{ code: 'no_absence', message: NO_ABSENCE }] };
    return { commands: [], cursor: DONE, progress: () => ({ processed: 0, errors: [], counts: {}, lists }) };
  }

  private async rowStep(tx: Transaction, operation: OperationRow, rows: StagedRow[], cursor: string): Promise<Step> {
    const planned = await rowCommands(tx, operation, rows);
    const endedBy = (answers: Answer<Outcome>[]): Ended[] => {
      const given = answers.values();
      return rows.map(({ row, key, warnings }, index) => {
        const plan = present(planned[index], "the row's command");
        return {
          row,
          key,
          warnings,
          ...('type' in plan ? present(given.next().value, 'an answer') : { refusal: plan }),
        };
      });
    };
    return {
      commands: planned.filter((plan) => 'type' in plan),
      notes: rows
        .filter((_, index) => 'type' in present(planned[index], "the row's command"))
        .map(({ row, key, warnings }): Origin => ({ row, key, warnings })),
      cursor,
      rehearsal: operation.input.dry_run === true,
      askedByName: rows.some((row) => 'event' in row),
      progress: (answers) => ({
        ...readingProgress(operation, endedBy(answers).filter(isOver)),
        processed: rows.length,
      }),
      alongside: (writing, answers) => this.noteRows(writing, operation, rows, endedBy(answers)),
    };
  }

  private async noteRows(tx: Transaction, operation: OperationRow, rows: StagedRow[], ended: Ended[]): Promise<void> {
    const { source, dry_run } = operation.input as Reading;
    await noteListed(tx, operation, ended);
    if (dry_run) return;
    const stated = new Map<string, Statement>();
    for (const [index, row] of rows.entries()) {
      const end = ended[index];
      if (end && 'result' in end && 'statement' in row) stated.set(end.result.identityId, row.statement);
    }
    for (const earlier of await supersedeFor(tx, operation, stated)) await this.cleanUp(tx, earlier);
    const listed = new Map(
      [...stated].flatMap(([id, { joinsGroups }]) => (joinsGroups ? [[id, joinsGroups] as const] : [])),
    );
    if (listed.size > 0)
      await notePeople(tx, operation.id, await lostMemberships(tx, await this.rules.current(tx), source, listed));
    await noteEnded(tx, operation, ended.filter(isOver));
  }

  private async conclude(tx: Transaction, operation: OperationRow): Promise<void> {
    const { dry_run, absence } = operation.input as Reading;
    if (!isWhole(operation)) return;
    if (absence !== 'ignore') await noteAbsent(tx, operation);
    for (const earlier of dry_run ? [] : await supersedeAll(tx, operation)) await this.cleanUp(tx, earlier);
  }

  private async cleanUp(tx: Transaction, operation: OperationRow): Promise<void> {
    const { staged_as = null, dry_run } = operation.input as Partial<Reading>;
    await this.staged.discard(tx, staged_as);
    if (dry_run) {
      await tx.sql('DELETE FROM sightings WHERE source = $1', [operation.id]);
      await tx.sql('DELETE FROM operation_people WHERE operation_id = $1 AND NOT loses', [operation.id]);
    }
    if (operation.kind === DIRECTORY_SYNC) await pruneRuns(tx, operation);
  }
}
