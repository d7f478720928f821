import { isHollow, moveCheckpoint, readCheckpoint, type Position } from '@tenure/platform/event-store';
import { Loop, SECOND, type Instant } from '@tenure/platform/runtime';
import type { RelayedEvent } from '../follower';
import { LARGEST_RECORD } from '../public-topics';
import type { Storage } from '../storage';
import type { KafkaTopics } from './kafka-topics';

const RELAY = 'relay';

type Header = Omit<RelayedEvent, 'data' | 'sealed' | 'hash'> & { sealed: string | null; hash: string };

/** Two lines of JSON: the header, then the event's data untouched. */
function encodeEvent({ data, parsed, sealed, hash, ...rest }: RelayedEvent): string {
  const header: Header = { ...rest, sealed: sealed?.toString('base64') ?? null, hash: hash.toString('base64') };
  return `${JSON.stringify(header)}\n${data}`;
}

/** Null for a record that is no event; subscribers then find a gap, if there is one, and read the store. */
export function decodeEvent(value: Buffer | null): RelayedEvent | null {
  if (value === null) return null;
  try {
    const end = value.indexOf('\n');
    const { sealed, hash, ...rest } = JSON.parse(value.toString('utf8', 0, end)) as Header;
    return {
      ...rest,
      data: value.toString('utf8', end + 1),
      sealed: sealed === null ? null : Buffer.from(sealed, 'base64'),
      hash: Buffer.from(hash, 'base64'),
    };
  } catch {
    return null;
  }
}

/** The store is the outbox: events go out in order, and the checkpoint follows the broker's acknowledgement. */
export function startRelay({ database, store }: Storage, topics: KafkaTopics): Loop {
  // The checkpoint is written now and then, since a commit for each would be in every event's way. What is sent twice is ignored.
  let sent: { kept: Position; keptAt: Instant; position: Position } | null = null;
  const relay = new Loop('event relay', async () => {
    if (!(await database.session.leads(RELAY))) {
      sent = null;
      return SECOND;
    }
    if (sent !== null && Date.now() > sent.keptAt + SECOND) {
      if (sent.position !== sent.kept) await moveCheckpoint(database.worker, RELAY, sent.kept, sent.position);
      sent = null;
    }
    if (sent === null) {
      const kept = await readCheckpoint(database.worker, RELAY, store.start);
      sent = { kept, keptAt: Date.now(), position: kept };
    }
    const from = sent.position;
    const { events, position, full } = await store.readAfter(from);
    if (position === from) return from === sent.kept ? 5 * SECOND : SECOND;
    // An event that is lost, or too large for the topic, must not hold up the rest. Subscribers fill the gap from the store.
    const records = events.flatMap((event, index) =>
      isHollow(event)
        ? []
        : { key: event.streamId, value: encodeEvent({ ...event, previous: events[index - 1]?.position ?? from }) },
    );
    const fitting = records.filter(({ value }) => Buffer.byteLength(value) < LARGEST_RECORD / 2);
    await topics.publish(topics.internal.events, fitting);
    sent.position = position;
    return full ? 0 : SECOND;
  });
  store.onAppend(() => relay.wake());
  return relay.start();
}
