import { Injectable } from '@nestjs/common';
import {
  notePeople,
  Operations,
  pastTheBrake,
  releasedUpTo,
  type OperationRow,
  type Outcome,
  type Step,
} from '@tenure/lifecycle/contract';
import { Transaction } from '@tenure/platform/database';
import { present, unique, type Answer } from '@tenure/platform/runtime';
import { RulesCache } from '@tenure/policies/contract';
import { keepSyncEntries, pruneRuns } from '../directories/sync-runs';
import { absenceStep, noteSightings, removalsAfter } from './absence';
import { lostMemberships } from './lost-memberships';
import { DIRECTORY_SYNC, IMPORT, type Reading } from './reading';
import { readingProgress, type Ended } from './reading-progress';
import { rowCommands } from './row-commands';
import { StagedRows, type StagedRow } from './staged-rows';

const DONE = 'done';
const NO_ABSENCE = 'Not all could be read, so nobody leaves for being absent.';

function resultsOf(ended: Ended[]): Outcome[] {
  return ended.flatMap((end) => ('result' in end ? end.result : []));
}

/** Applies a file or a directory's people: first the rows; then, for a full reading, the brake and the absent. */
@Injectable()
export class ReadingSteps {
  constructor(
    operations: Operations,
    private readonly staged: StagedRows,
    private readonly rules: RulesCache,
  ) {
    for (const name of [IMPORT, DIRECTORY_SYNC]) {
      operations.register({
        name,
        cancellable: true,
        undoable: true,
        nextStep: this.nextStep.bind(this),
        hasFailed: ({ input }) => input.read_error !== undefined,
        cleanUp: this.cleanUp.bind(this),
      });
    }
  }

  private async nextStep(tx: Transaction, operation: OperationRow): Promise<Step | null> {
    const { cursor, failed } = operation;
    const { mode, staged_as, read_error } = operation.input as Reading;
    if (cursor === DONE) return null;
    const released = releasedUpTo(cursor);
    if (released !== null) return this.removalStep(tx, operation, released);
    const step = Number(cursor ?? 0);
    const rows = await this.staged.ofStep(tx, staged_as, step);
    if (rows.length > 0) return this.rowStep(tx, operation, rows, String(step + 1));
    if (mode !== 'full') return null;
    if (failed === 0 && read_error === undefined) return absenceStep(tx, operation);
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
      cursor,
      rehearsal: operation.input.dry_run === true,
      progress: (answers) => readingProgress(operation, endedBy(answers)),
      alongside: (writing, answers) => this.noteRows(writing, operation, rows, endedBy(answers)),
    };
  }

  private async noteRows(tx: Transaction, operation: OperationRow, rows: StagedRow[], ended: Ended[]): Promise<void> {
    const { source, dry_run } = operation.input as Reading;
    await noteSightings(
      tx,
      operation,
      resultsOf(ended).flatMap(({ state, identityId }) => (state === null ? [] : identityId)),
    );
    if (dry_run) return;
    const listed = new Map<string, string[]>();
    for (const [index, row] of rows.entries()) {
      const end = ended[index];
      if (end && 'result' in end && 'statement' in row && row.statement.joinsGroups)
        listed.set(end.result.identityId, row.statement.joinsGroups);
    }
    if (listed.size > 0)
      await notePeople(tx, operation.id, await lostMemberships(tx, await this.rules.current(tx), source, listed));
    const changed = resultsOf(ended).flatMap(({ eventId, identityId }) => (eventId === null ? [] : identityId));
    await notePeople(
      tx,
      operation.id,
      unique(changed).map((user_id) => ({ user_id })),
    );
    await keepSyncEntries(tx, operation, ended);
  }

  private async removalStep(tx: Transaction, operation: OperationRow, after: string): Promise<Step | null> {
    const page = await removalsAfter(tx, operation, after);
    if (page === null) return null;
    const endedBy = (answers: Answer<Outcome>[]): Ended[] =>
      page.removals.map(({ key }, index) => ({ key, warnings: [], ...present(answers[index], 'an answer') }));
    return {
      commands: page.removals.map(({ command }) => command),
      cursor: pastTheBrake(page.last),
      rehearsal: operation.input.dry_run === true,
      progress: (answers) => readingProgress(operation, endedBy(answers)),
      alongside: (writing, answers) => keepSyncEntries(writing, operation, endedBy(answers)),
    };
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
