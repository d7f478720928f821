import type { DateOrder } from './cells/read-date';
import { Lines } from './csv/lines';
import { readCsvTable } from './csv/read-csv-table';
import { EVENT_TABLE, eventsOfTable } from './event-table';
import { FileDates } from './file-dates';
import type { EventRow } from './file-event';

export type { EventRow, FileEvent } from './file-event';

export interface EventFileOptions {
  encoding?: string;
  dateOrder?: DateOrder;
}

/**
 * Streams a CSV file of dated HR events, not always in the order of its rows.
 * A problem with the whole file can throw as late as its last line, so apply nothing before the end.
 */
export async function* readEventFile(
  bytes: AsyncIterable<Uint8Array>,
  options: EventFileOptions,
): AsyncGenerator<EventRow> {
  const dates = new FileDates(options.dateOrder);
  const lines = new Lines(bytes, options.encoding);
  try {
    yield* eventsOfTable(await readCsvTable(lines, EVENT_TABLE), dates);
  } finally {
    await lines.close();
  }
}
