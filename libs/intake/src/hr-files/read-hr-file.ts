import { Semaphore } from '@tenure/platform/runtime';
import { readCsvTable } from './csv/read-csv-table';
import type { FileNotes, FileOptions, FileRow } from './file-rows';
import { isJsonLines, jsonItems, jsonLines } from './json/json-records';
import { readJsonTable } from './json/read-json-table';
import { peek } from './peek';
import { readTable, tableShape } from './read-table';
import type { Table } from './table';
import { decodeText } from './text/decode-text';
import { Lines, MAX_ROW_LENGTH } from './text/lines';
import { readXlsxTable } from './xlsx/read-xlsx-table';
import { openWorkbook } from './xlsx/workbook';

const ZIP = Buffer.from('504b0304', 'hex');

/** A workbook is held in memory, as no other file is. */
const WORKBOOKS = new Semaphore(2);

async function tableIn(
  bytes: AsyncIterable<Uint8Array>,
  options: FileOptions,
  notes: FileNotes,
  held: DisposableStack,
): Promise<Table | null> {
  const shape = tableShape(options);
  const file = await peek(bytes, (head) => Buffer.concat(head).length >= ZIP.length);
  if (Buffer.concat(file.head).subarray(0, ZIP.length).equals(ZIP)) {
    held.use(await WORKBOOKS.enter());
    return readXlsxTable(await openWorkbook(file.all), shape, options.sheet);
  }
  const text = await peek(
    decodeText(file.all, options.encoding, notes),
    (head) => head.join('').length > MAX_ROW_LENGTH,
  );
  const start = text.head.join('').trimStart();
  if (!/^(\{|\[\s*[[{"\]\d])/.test(start)) return readCsvTable(new Lines(text.all), shape);
  return readJsonTable(
    isJsonLines(start, shape) ? jsonLines(new Lines(text.all)) : jsonItems(text.all, start.startsWith('['), shape),
    shape,
  );
}

/**
 * Streams a file of events or a roster, not always in the order of its rows. An empty file leaves `notes.kind` null.
 * A problem with the whole file can throw as late as its last line, so apply nothing before the end.
 */
export async function* readHrFile(
  bytes: AsyncGenerator<Uint8Array>,
  options: FileOptions,
  notes: FileNotes,
): AsyncGenerator<FileRow> {
  using held = new DisposableStack();
  try {
    const table = await tableIn(bytes, options, notes, held);
    if (table !== null) yield* readTable(table, options, notes);
  } finally {
    await bytes.return(undefined);
  }
}
