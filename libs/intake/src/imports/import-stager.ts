import { Injectable } from '@nestjs/common';
import { MOST_ERRORS, type NewOperation, type OperationError } from '@tenure/lifecycle/contract';
import { Database } from '@tenure/platform/database';
import { type CommandContext, describeFields, newId } from '@tenure/platform/runtime';
import type { EventRow, FileEvent } from '../event-files/file-event';
import { readHrEvent } from '../hr-events/read-hr-event';
import { ImportParts, type StagedRow } from './import-parts';
import { IMPORT } from './import.routes';

const PEOPLE_A_STEP = 400;
const ROWS_A_PART = 5000;
const ROWS_SHOWN = 1000;

interface Tally {
  total: number;
  failed: number;
  errors: OperationError[];
  /** The first rows as they were understood. */
  rows: (FileEvent & { row: number })[];
}

async function* usableRows(rows: AsyncIterable<EventRow>, source: string, tally: Tally): AsyncGenerator<StagedRow> {
  for await (const given of rows) {
    const { row } = given;
    const read =
      'errors' in given ? given : readHrEvent({ ...given.event, id: given.event.id ?? `row ${row}`, source });
    tally.total++;
    if ('errors' in read) {
      const error = { row, code: 'invalid_input', message: describeFields(read.errors), errors: read.errors };
      if (tally.failed++ < MOST_ERRORS) tally.errors.push(error);
    } else if ('event' in given) {
      if (tally.rows.length < ROWS_SHOWN) tally.rows.push({ row, ...given.event });
      yield { row, ...read, hasId: given.event.id !== undefined };
    }
  }
}

/** Reads a whole file before any of it is applied, since a problem with all of it may show only at its end. */
@Injectable()
export class ImportStager {
  constructor(
    private readonly database: Database,
    private readonly parts: ImportParts,
  ) {}

  async stage(
    { tenantId, actor }: CommandContext,
    file: AsyncIterable<EventRow>,
    source: string,
    dryRun: boolean,
  ): Promise<NewOperation> {
    const id = newId();
    const tally: Tally = { total: 0, failed: 0, errors: [], rows: [] };
    try {
      await this.keep(tenantId, id, usableRows(file, source, tally), dryRun);
    } catch (error) {
      await this.database.write(tenantId, (tx) => this.parts.discard(tx, id));
      throw error;
    }
    const { total, failed, errors, rows } = tally;
    const operation = { id, kind: IMPORT, actor, input: { source, dry_run: dryRun }, total, failed, errors };
    return dryRun
      ? { ...operation, status: 'completed', processed: total, result: { rows: rows.sort((a, b) => a.row - b.row) } }
      : { ...operation, processed: failed, result: {} };
  }

  /** All of a person's rows go into one step, so that someone who left long ago never has access in between. */
  private async keep(tenantId: string, id: string, rows: AsyncIterable<StagedRow>, dryRun: boolean): Promise<void> {
    const steps = new Map<string, number>();
    let waiting: StagedRow[] = [];
    let part = 0;
    const flush = async (): Promise<void> => {
      const byStep = Map.groupBy(waiting, ({ event }) => steps.get(event.personId) ?? 0);
      waiting = [];
      if (!dryRun) await this.database.write(tenantId, (tx) => this.parts.keep(tx, id, part++, byStep));
    };
    for await (const row of rows) {
      if (!steps.has(row.event.personId)) steps.set(row.event.personId, Math.floor(steps.size / PEOPLE_A_STEP));
      if (waiting.push(row) === ROWS_A_PART) await flush();
    }
    await flush();
  }
}
