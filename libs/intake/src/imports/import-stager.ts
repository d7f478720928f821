import { Injectable } from '@nestjs/common';
import { MOST_ERRORS, type NewOperation, type OperationError } from '@tenure/operations/contract';
import { invalid, newId, tooLarge, wordFields, type CommandContext } from '@tenure/platform/runtime';
import { mergePatch, type Attributes } from '@tenure/rules';
import { readHrEvent } from '../hr-events/read-hr-event';
import type { FileNotes, FileOptions, FileRow, RowError } from '../hr-files/file-rows';
import { readHrFile } from '../hr-files/read-hr-file';
import { IMPORT, type Reading } from '../readings/reading';
import { NOTHING_IMPORTED } from '../readings/reading-progress';
import { StagedRows, type StagedRow } from '../readings/staged-rows';
import { readFilePerson } from './file-statement';

const ROWS_SHOWN = 1000;
const MOST_ROWS = 2_000_000;

export interface ImportRequest {
  source: string;
  full: boolean;
  dryRun: boolean;
  options: FileOptions;
}

interface Tally {
  total: number;
  failed: number;
  errors: OperationError[];
  /** The first rows as they were understood. */
  rows: Attributes[];
}

function staged(given: FileRow, source: string): StagedRow | { errors: RowError[] } {
  const { row } = given;
  if ('errors' in given) return given;
  if ('person' in given) {
    const read = readFilePerson(given.person, source);
    return 'errors' in read
      ? read
      : { row, key: given.person.person_id, ...read, warnings: [...(given.warnings ?? []), ...read.warnings] };
  }
  const read = readHrEvent({ ...given.event, id: given.event.id ?? `row ${row}`, source });
  return 'errors' in read ? read : { row, key: read.event.personId, ...read, hasId: given.event.id !== undefined };
}

/** With the attributes that passed their check, and without what is empty. */
function understood(given: FileRow, read: StagedRow): Attributes {
  const { attributes } = 'event' in read ? read.event : read.statement;
  return mergePatch(
    {},
    { row: given.row, ...('event' in given && given.event), ...('person' in given && given.person), attributes },
  );
}

/** The column that a check of the translated row means, where the file has it. */
function headerOf(field: string, { columns }: FileNotes): string {
  return columns.find(({ target }) => target === field)?.header ?? field;
}

function checkKind({ kind }: FileNotes, { full }: ImportRequest): void {
  if (kind === null && !full) throw invalid('file', 'The file is empty.');
  if (kind === 'events' && full)
    throw invalid('mode', 'must not be full for a file of events: nobody leaves for being absent from one');
}

async function* usableRows(
  file: AsyncIterable<FileRow>,
  request: ImportRequest,
  notes: FileNotes,
  tally: Tally,
): AsyncGenerator<StagedRow> {
  for await (const given of file) {
    if (tally.total++ === 0) checkKind(notes, request);
    if (tally.total > MOST_ROWS)
      throw tooLarge('file', `A file must have ${MOST_ROWS.toLocaleString('en')} rows at most.`);
    const read = staged(given, request.source);
    if ('errors' in read) {
      const errors = read.errors.map((error) => ({
        ...error,
        field: 'errors' in given ? error.field : headerOf(error.field, notes),
      }));
      if (tally.failed++ < MOST_ERRORS)
        tally.errors.push({ row: given.row, code: 'invalid_input', ...wordFields(errors), errors });
      continue;
    }
    if (tally.rows.length < ROWS_SHOWN) tally.rows.push(understood(given, read));
    yield read;
  }
  checkKind(notes, request);
}

/** Reads a whole file before any of it is applied, since a problem with all of it may show only at its end. */
@Injectable()
export class ImportStager {
  constructor(private readonly staged: StagedRows) {}

  async stage(
    { tenantId, actor }: CommandContext,
    bytes: AsyncGenerator<Uint8Array>,
    request: ImportRequest,
  ): Promise<NewOperation> {
    const { source, full, dryRun, options } = request;
    const id = newId();
    const notes: FileNotes = { kind: null, columns: [], warnings: [] };
    const tally: Tally = { total: 0, failed: 0, errors: [], rows: [] };
    await this.staged.stage(tenantId, id, usableRows(readHrFile(bytes, options, notes), request, notes, tally));
    const { total, failed, errors, rows } = tally;
    const input: Reading = {
      source,
      mode: full ? 'full' : 'changes',
      dry_run: dryRun,
      staged_as: id,
      absence: 'deactivate',
    };
    const result = {
      ...NOTHING_IMPORTED,
      file_kind: notes.kind,
      columns: notes.columns,
      warnings: notes.warnings.map((message) => ({ code: 'warning', message })),
      ...(dryRun && {
        rows: rows.sort((a, b) => Number(a.row) - Number(b.row)),
        would_join: [],
        would_move: [],
        would_leave: [],
      }),
    };
    return { id, kind: IMPORT, actor, input, total, processed: failed, failed, errors, result };
  }
}
