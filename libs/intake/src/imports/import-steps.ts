import { Injectable } from '@nestjs/common';
import {
  addUp,
  HR_STATUSES,
  notePeople,
  type OperationKind,
  type OperationRow,
  Operations,
  type Outcome,
  type Progress,
  type Step,
} from '@tenure/lifecycle/contract';
import type { Transaction } from '@tenure/platform/database';
import { type Answer, present, unique } from '@tenure/platform/runtime';
import { ImportParts, type StagedRow } from './import-parts';
import { IMPORT } from './import.routes';
import { withIds } from './row-ids';

const NOTHING = Object.fromEntries(
  [...HR_STATUSES, 'joiners', 'movers', 'leavers', 'provisioned', 'revoked'].map((name) => [name, 0]),
);

function countsOf({ status, eventType, summary: { provisioned, revoked } }: Outcome): Record<string, number> {
  return { [present(status, "the row's status")]: 1, ...(eventType && { [`${eventType}s`]: 1 }), provisioned, revoked };
}

function progressOf(rows: StagedRow[], answers: Answer<Outcome>[]): Progress {
  const ended = rows.map((staged, index) => ({ ...staged, ...present(answers[index], "the row's answer") }));
  return {
    processed: rows.length,
    counts: addUp([NOTHING, ...ended.flatMap((end) => ('result' in end ? [countsOf(end.result)] : []))]),
    errors: ended.flatMap((end) =>
      'refusal' in end ? { row: end.row, code: end.refusal.code, message: end.refusal.message } : [],
    ),
    warnings: ended.flatMap((end) =>
      [...end.warnings, ...('result' in end ? (end.result.warnings ?? []) : [])].map((message) => ({
        row: end.row,
        code: 'warning',
        message,
      })),
    ),
  };
}

function changedBy(answers: Answer<Outcome>[]): { user_id: string }[] {
  const changed = answers.flatMap((answer) =>
    'result' in answer && answer.result.eventId !== null ? answer.result.identityId : [],
  );
  return unique(changed).map((user_id) => ({ user_id }));
}

@Injectable()
export class ImportSteps implements OperationKind {
  readonly name = IMPORT;
  readonly cancellable = true;
  readonly undoable = true;

  constructor(
    operations: Operations,
    private readonly parts: ImportParts,
  ) {
    operations.register(this);
  }

  async nextStep(tx: Transaction, { id, cursor, created_at }: OperationRow): Promise<Step | null> {
    const step = Number(cursor ?? 0);
    const rows = await this.parts.rowsOf(tx, id, step);
    if (rows.length === 0) return null;
    return {
      commands: withIds(rows, created_at).map((event) => ({ type: 'hr-event', event, channel: 'import' })),
      cursor: String(step + 1),
      progress: (answers) => progressOf(rows, answers),
      alongside: (writing, answers) => notePeople(writing, id, changedBy(answers)),
    };
  }

  cleanUp(tx: Transaction, { id }: OperationRow): Promise<unknown> {
    return this.parts.discard(tx, id);
  }
}
