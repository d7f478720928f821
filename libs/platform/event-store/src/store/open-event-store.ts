import type { Database } from '@tenure/platform/database';
import { invalid, messageOf } from '@tenure/platform/runtime';
import { connect } from '../eventstoredb/connect';
import { EsdbEventStore } from '../eventstoredb/esdb-event-store';
import { EsdbStreams } from '../eventstoredb/esdb-streams';
import type { EventStore } from './event-store';
import type { EventRow } from './event-store.entities';
import { isHollow } from './hollow-events';
import { deploymentId, PostgresEventStore } from './postgres-event-store';

const SETTING = 'TENURE_EVENT_STORE_URL';

async function newestEvent(database: Database): Promise<EventRow | undefined> {
  const [row] = await database.worker.sql<EventRow>(
    `SELECT events.* FROM (SELECT * FROM commits ORDER BY last_position DESC LIMIT 1) AS newest
     JOIN events ON commit_id = newest.id AND ordinal = last_position - first_position`,
  );
  return row;
}

function cannotUse(error: unknown): never {
  throw invalid(SETTING, `cannot be used: ${messageOf(error)}`);
}

/** The store that the setting chooses, once it has shown that it holds this database's newest event. */
export async function openEventStore(database: Database, url: string | null): Promise<EventStore> {
  const newest = await newestEvent(database);
  if (url === null) {
    if (newest && isHollow(newest))
      throw invalid(SETTING, "is required, since this database's events are in EventStoreDB");
    return new PostgresEventStore(database);
  }
  const streams = new EsdbStreams(await connect(url).catch(cannotUse));
  const store = new EsdbEventStore(database, streams, await deploymentId(database));
  if (!(await store.reaches(newest).catch(cannotUse)))
    throw invalid(SETTING, "names a server that lacks this database's newest event: another one, or an older backup");
  return store;
}
