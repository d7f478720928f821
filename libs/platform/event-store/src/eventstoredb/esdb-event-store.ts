import type { RecordedEvent } from '@eventstore/db-client';
import type { Database, Transaction } from '@tenure/platform/database';
import { present, runsOf, unique } from '@tenure/platform/runtime';
import type { StoredEvent } from '../store/event-store';
import type { EventRow } from '../store/event-store.entities';
import { hollow, isHollow } from '../store/hollow-events';
import { PostgresEventStore } from '../store/postgres-event-store';
import { contentOf, recordId, recordOf, type Content } from './esdb-records';
import type { EsdbStreams } from './esdb-streams';

const STREAMS_AT_ONCE = 32;
const READ_EVENTS = 500;
/** Half of the 1 MiB that a server takes in one append by default. */
const APPEND_BYTES = 512 * 1024;

function sizeOf({ event }: { event: StoredEvent }): number {
  return Buffer.byteLength(event.data) + 2 * (event.sealed?.length ?? 0) + 500;
}

async function eachStream<Item>(
  items: Item[],
  nameOf: (item: Item) => string,
  work: (stream: string, own: Item[]) => Promise<void>,
): Promise<void> {
  for (const run of runsOf([...Map.groupBy(items, nameOf)], STREAMS_AT_ONCE))
    await Promise.all(run.map(([stream, own]) => work(stream, own)));
}

/**
 * Events lie in EventStoreDB, and Postgres keeps a hollow row for each. An event counts once its row has committed,
 * with its keys, claims, receipt and read models. So whatever a crash leaves on the server is never read.
 */
export class EsdbEventStore extends PostgresEventStore {
  /** By commit id, for a transaction that loads what it has appended itself. */
  private readonly unsent = new WeakMap<Transaction, Map<string, StoredEvent[]>>();

  constructor(
    database: Database,
    private readonly streams: EsdbStreams,
    private readonly deploymentId: string,
  ) {
    super(database);
  }

  /** Fails unless the server answers. False if it lacks the row's event. */
  async reaches(row: EventRow | undefined): Promise<boolean> {
    await this.streams.read(`tenure-${this.deploymentId}`, 0n, 1);
    return !(await this.fill(null, row ? [row] : [])).some(isHollow);
  }

  protected override keep(tx: Transaction, commitId: string, events: StoredEvent[]): StoredEvent[] {
    this.unsent.set(tx, (this.unsent.get(tx) ?? new Map<string, StoredEvent[]>()).set(commitId, events));
    tx.afterWork(() => this.send(commitId, events));
    return events.map(hollow);
  }

  protected override async fill<Row extends EventRow>(tx: Transaction | null, rows: Row[]): Promise<Row[]> {
    const unsent = tx && this.unsent.get(tx);
    const fetched = new Map<EventRow, Content>();
    await eachStream(
      rows.filter((row) => isHollow(row) && !unsent?.has(row.commit_id)),
      (row) => this.nameOf(row.tenant_id, row.stream_id),
      (stream, own) => this.fetch(stream, own, fetched),
    );
    return rows.map((row) => {
      const { data, sealed } = fetched.get(row) ?? unsent?.get(row.commit_id)?.[row.ordinal] ?? row;
      return { ...row, data, sealed };
    });
  }

  private nameOf(tenantId: string, streamId: string): string {
    return `tenure-${this.deploymentId}-${tenantId}-${streamId}`.toLowerCase();
  }

  private send(commitId: string, events: StoredEvent[]): Promise<void> {
    return eachStream(
      events.map((event, ordinal) => ({ event, ordinal })),
      ({ event }) => this.nameOf(event.tenantId, event.streamId),
      async (stream, own) => {
        for (const run of runsOf(own, APPEND_BYTES, sizeOf)) {
          const records = run.map(({ event, ordinal }) => recordOf(event, commitId, ordinal));
          await this.streams.append(stream, records);
        }
      },
    );
  }

  private async fetch(stream: string, rows: EventRow[], into: Map<EventRow, Content>): Promise<void> {
    const wanted = new Map(rows.map((row) => [recordId(row.commit_id, row.ordinal), row]));
    const first = present(rows[0], "the stream's first row").revision;
    const span = present(rows.at(-1), "the stream's last row").revision - first + 1;
    // Events that do not count push the others further along. They lie further back only in a stream begun in Postgres.
    for (const start of unique([first - 1, 0])) {
      for await (const record of this.recordsFrom(stream, BigInt(start), span)) {
        const row = wanted.get(record.id);
        if (row !== undefined) into.set(row, contentOf(record));
        wanted.delete(record.id);
        if (wanted.size === 0) return;
      }
    }
  }

  private async *recordsFrom(stream: string, start: bigint, expected: number): AsyncGenerator<RecordedEvent> {
    for (let [from, count] = [start, expected]; ; count *= 2) {
      count = Math.min(count, READ_EVENTS);
      const records = await this.streams.read(stream, from, count);
      const last = records.at(-1);
      if (last === undefined) return;
      yield* records;
      from = last.revision + 1n;
    }
  }
}
