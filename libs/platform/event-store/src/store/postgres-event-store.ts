import type { Database, Transaction } from '@tenure/platform/database';
import { newId, partition, present } from '@tenure/platform/runtime';
import {
  EventStore,
  type EventFilter,
  type EventPage,
  type Position,
  type PositionedEvent,
  type StoredEvent,
} from './event-store';
import { EventLogRow, EventRow, type CommitRow } from './event-store.entities';
import { assertWhole } from './hollow-events';
import { RecentCommits } from './recent-commits';

const CHANNEL = 'tenure_events';
const PAGE_EVENTS = 1000;

function storedEvent(row: EventRow): StoredEvent {
  return {
    tenantId: row.tenant_id,
    streamId: row.stream_id,
    revision: row.revision,
    type: row.type,
    version: row.version,
    recordedAt: row.recorded_at,
    data: row.data,
    sealed: row.sealed,
    hash: row.hash,
  };
}

/** Whole commits, up to the one that fills the page. */
function pageOf(commits: CommitRow[]): CommitRow[] {
  let events = 0;
  return commits.filter((commit) => {
    const fits = events < PAGE_EVENTS;
    events += Number(commit.last_position) - Number(commit.first_position) + 1;
    return fits;
  });
}

export class PostgresEventStore extends EventStore {
  readonly start: Position = '0';
  private readonly recent = new RecentCommits();

  constructor(private readonly database: Database) {
    super();
  }

  async load(tx: Transaction, streamIds: string[], onlyLastOf: string[] = []): Promise<StoredEvent[]> {
    if (streamIds.length === 0) return [];
    const rows = await tx.sql<EventRow>(
      `SELECT stream.* FROM unnest($1::uuid[]) AS wanted (id),
       LATERAL (SELECT * FROM events
                WHERE stream_id = wanted.id AND (type <> ALL ($2) OR revision = 1 OR revision = (
                  SELECT revision FROM events WHERE stream_id = wanted.id AND type = ANY ($2) ORDER BY revision DESC LIMIT 1))
                ORDER BY revision) AS stream`,
      [streamIds, onlyLastOf],
    );
    return assertWhole((await this.fill(tx, rows)).map(storedEvent));
  }

  async append(tx: Transaction, events: StoredEvent[]): Promise<void> {
    if (events.length === 0) return;
    const commitId = newId();
    this.recent.keep(commitId, events);
    await tx.insert(
      EventRow,
      this.keep(tx, commitId, events).map((event, ordinal) => ({
        stream_id: event.streamId,
        revision: event.revision,
        commit_id: commitId,
        ordinal,
        type: event.type,
        version: event.version,
        recorded_at: event.recordedAt,
        data: event.data,
        sealed: event.sealed,
        hash: event.hash,
      })),
    );
    // The counter stays locked until the commit, so positions become visible in order and no reader skips a slow one.
    tx.beforeCommit(() =>
      tx.prepared(
        `WITH counter AS (UPDATE event_log SET last_position = last_position + $3 RETURNING last_position),
              recorded AS (INSERT INTO commits (tenant_id, id, first_position, last_position)
                           SELECT $1, $2, last_position - $3 + 1, last_position FROM counter)
         SELECT pg_notify('${CHANNEL}', '')`,
        [tx.tenantId, commitId, events.length],
      ),
    );
  }

  async readAfter(position: Position, { types, tenantId, upTo }: EventFilter = {}): Promise<EventPage> {
    if (upTo !== undefined && !this.isAfter(upTo, position)) return { events: [], position };
    const commits = pageOf(
      await this.database.worker.sql<CommitRow>(
        `SELECT * FROM commits
         WHERE last_position > $1 AND ($2::uuid IS NULL OR tenant_id = $2)
         ORDER BY last_position LIMIT ${PAGE_EVENTS}`,
        [position, tenantId ?? null],
      ),
    );
    if (commits.length === 0) return { events: [], position };
    const last = present(commits.at(-1), 'a commit').last_position;
    const end = upTo !== undefined && this.isAfter(last, upTo) ? upTo : last;
    // A verification or a rebuild names its tenant, and has to see what is really stored.
    const [known, unknown] = partition(
      commits,
      ({ id }) => tenantId === undefined && this.recent.get(id) !== undefined,
    );
    const remembered = known.flatMap(({ id, first_position }) =>
      (this.recent.get(id) ?? []).flatMap((event, ordinal) => {
        const place = String(Number(first_position) + ordinal);
        return this.isAfter(place, position) && !this.isAfter(place, end) && (types?.includes(event.type) ?? true)
          ? { ...event, position: place }
          : [];
      }),
    );
    const rows =
      unknown.length === 0
        ? []
        : await this.database.worker.sql<EventRow & { position: Position }>(
            `SELECT event.*, page.first_position + event.ordinal AS position
       FROM unnest($1::uuid[], $2::bigint[]) AS page (id, first_position),
       LATERAL (SELECT * FROM events
                WHERE commit_id = page.id
                  AND ordinal > $3 - page.first_position AND ordinal <= $4 - page.first_position
                  AND ($5::text[] IS NULL OR type = ANY ($5))
                ORDER BY ordinal) AS event`,
            [unknown.map(({ id }) => id), unknown.map((commit) => commit.first_position), position, end, types ?? null],
          );
    const read = (await this.fill(null, rows)).map((row) => ({ ...storedEvent(row), position: row.position }));
    const events = [...remembered, ...read];
    return {
      events: events.sort((a, b) => Number(a.position) - Number(b.position)),
      position: end,
      full: Number(last) - Number(commits[0]?.first_position) + 1 >= PAGE_EVENTS,
    };
  }

  async end(): Promise<Position> {
    const [log] = await this.database.worker.sql<EventLogRow>('SELECT last_position FROM event_log');
    return log?.last_position ?? this.start;
  }

  async firstStray(tx: Transaction): Promise<Pick<StoredEvent, 'streamId' | 'revision'> | undefined> {
    const [stray] = await tx.sql<StoredEvent>(
      `SELECT stream_id AS "streamId", revision FROM events LEFT JOIN commits ON commits.id = commit_id
       WHERE commits.id IS NULL OR ordinal NOT BETWEEN 0 AND last_position - first_position LIMIT 1`,
    );
    return stray;
  }

  isAfter(position: Position, other: Position): boolean {
    return Number(position) > Number(other);
  }

  async holds({ position, hash }: PositionedEvent): Promise<boolean> {
    const found = await this.database.worker.sql(
      `SELECT FROM (SELECT * FROM commits WHERE last_position >= $1 ORDER BY last_position LIMIT 1) AS holder
       JOIN events ON commit_id = holder.id AND ordinal = $1 - holder.first_position
       WHERE hash = $2`,
      [position, hash],
    );
    return found.length > 0;
  }

  onAppend(listener: () => void): void {
    this.database.session.listen(CHANNEL, listener);
  }

  /** Answers what of the events goes into their rows. */
  protected keep(_tx: Transaction, _commitId: string, events: StoredEvent[]): StoredEvent[] {
    return events;
  }

  /** Gives the rows back what `keep` left out of them. */
  protected fill<Row extends EventRow>(_tx: Transaction | null, rows: Row[]): Promise<Row[]> {
    return Promise.resolve(rows);
  }
}

export async function deploymentId(database: Database): Promise<string> {
  const [log] = await database.worker.sql<{ deployment_id: string }>('SELECT deployment_id FROM event_log');
  return present(log, 'the event log').deployment_id;
}
