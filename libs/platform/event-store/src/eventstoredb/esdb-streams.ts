import { setImmediate } from 'node:timers/promises';
import type { EventData, EventStoreDBClient, RecordedEvent, ResolvedEvent } from '@eventstore/db-client';
import { messageOf, SECOND } from '@tenure/platform/runtime';

const PATIENCE = 10 * SECOND;
/** A follower may not yet have an event that Postgres already counts. */
const ON_LEADER = { requiresLeader: true };

class Outage extends Error {
  /** One that `isOutage` knows, so that the work is tried again rather than blamed on its input. */
  readonly code = 'ECONNABORTED';
}

function isOfType(error: unknown, ...types: string[]): boolean {
  return typeof error === 'object' && error !== null && 'type' in error && types.includes(String(error.type));
}

/** The client sets no deadline on a read, nor on finding a node. */
async function inTime<Result>(call: Promise<Result>, cancel?: () => void): Promise<Result> {
  const { promise: late, reject } = Promise.withResolvers<never>();
  const timer = setTimeout(() => {
    reject(new Error(`no answer in ${PATIENCE / SECOND} seconds`));
    cancel?.();
  }, PATIENCE);
  try {
    return await Promise.race([call, late]);
  } finally {
    clearTimeout(timer);
  }
}

async function onLeader<Result>(call: () => Promise<Result>): Promise<Result> {
  try {
    return await call().catch(async (error: unknown) => {
      if (!isOfType(error, 'not-leader')) throw error;
      // The client is just turning to the leader that the refusal named.
      await setImmediate();
      return call();
    });
  } catch (error) {
    if (isOfType(error, 'maximum-append-size-exceeded', 'stream-deleted')) throw error;
    throw new Outage(`EventStoreDB failed: ${messageOf(error)}`, { cause: error });
  }
}

async function recordsIn(reading: AsyncIterable<ResolvedEvent>): Promise<RecordedEvent[]> {
  const records: RecordedEvent[] = [];
  for await (const { event } of reading) if (event !== undefined) records.push(event);
  return records;
}

/** The two calls that Tenure makes to the server. */
export class EsdbStreams {
  constructor(private readonly client: EventStoreDBClient) {}

  /** At whatever revision the stream has: Postgres has already settled who may append. */
  async append(stream: string, events: EventData[]): Promise<void> {
    await onLeader(() => inTime(this.client.appendToStream(stream, events, { ...ON_LEADER, expectedRevision: 'any' })));
  }

  /** Empty if the stream has never been there, or has been deleted. */
  read(stream: string, fromRevision: bigint, maxCount: number): Promise<RecordedEvent[]> {
    return onLeader(async () => {
      const reading = this.client.readStream(stream, { ...ON_LEADER, fromRevision, maxCount });
      try {
        return await inTime(recordsIn(reading), () => void reading.cancel().catch(() => undefined));
      } catch (error) {
        if (isOfType(error, 'stream-not-found', 'stream-deleted')) return [];
        throw error;
      }
    });
  }
}
