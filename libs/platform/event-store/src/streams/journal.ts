import type { Transaction } from '@tenure/platform/database';
import {
  isoTime,
  newKey,
  present,
  sealJson,
  unique,
  unsealJson,
  type Instant,
  type Key,
} from '@tenure/platform/runtime';
import type { Keyring } from '../keys/keyring';
import type { EventStore, StoredEvent } from '../store/event-store';
import { hashEvent } from './hash-chain';
import { dataOf } from './parsed-data';
import {
  emptyStream,
  presentVersion,
  upcast,
  type EventBody,
  type Recorded,
  type Stream,
  type StreamHead,
  type StreamKind,
} from './stream';

export interface Append<Event extends EventBody> {
  /** As the decision saw it: the append fails if the stream has moved on. */
  stream: StreamHead;
  events: Event[];
}

/** Of all events, of none, or of the streams that have an event with such data. */
export type PersonalNeed<Event extends EventBody> = boolean | ((data: Event['data']) => boolean);

function sealContext({ streamId, revision }: { streamId: string; revision: number }): string {
  return `event ${streamId} ${revision}`;
}

function decode<Event extends EventBody>(kind: StreamKind<Event>, stored: StoredEvent, key?: Key): Recorded<Event> {
  const { tenantId, streamId, revision, recordedAt, type, sealed } = stored;
  const personal = key && sealed ? unsealJson(key, sealed, sealContext(stored)) : null;
  const body = upcast(kind, { type, data: dataOf(stored), personal }, stored.version);
  return { ...body, tenantId, streamId, revision, recordedAt };
}

/** Events as the domain sees them: sealed, chained and versioned on the way in, opened and upcast on the way out. */
export class Journal {
  constructor(
    private readonly store: EventStore,
    readonly keyring: Keyring,
  ) {}

  /**
   * A stream for each id, empty where there is none of this kind.
   * @param onlyLastOf as for `EventStore.load`
   */
  async load<Event extends EventBody>(
    tx: Transaction,
    kind: StreamKind<Event>,
    ids: string[],
    onlyLastOf: Event['type'][] = [],
  ): Promise<Map<string, Stream<Event>>> {
    const stored = await this.store.load(tx, ids, onlyLastOf);
    const keys = await this.keysOf(tx, stored);
    const streams = new Map(ids.map((id) => [id, emptyStream<Event>(id)]));
    for (const event of stored) {
      if (event.revision === 1 && !Object.hasOwn(kind.upcasters, event.type)) continue;
      const stream = present(streams.get(event.streamId), 'a stream that was asked for');
      if (event.revision > 1 && stream.hash === null) continue;
      stream.events.push(decode(kind, event, keys.get(stream.id)));
      stream.revision = event.revision;
      stream.hash = event.hash;
      stream.key = keys.get(stream.id) ?? null;
    }
    return streams;
  }

  async loadOne<Event extends EventBody>(tx: Transaction, kind: StreamKind<Event>, id: string): Promise<Stream<Event>> {
    return present((await this.load(tx, kind, [id])).get(id), 'the stream');
  }

  async open<Event extends EventBody>(
    tx: Transaction,
    kind: StreamKind<Event>,
    stored: StoredEvent[],
    withPersonal: PersonalNeed<Event>,
  ): Promise<Recorded<Event>[]> {
    const isNeeded = (event: StoredEvent): boolean =>
      typeof withPersonal === 'function' ? withPersonal(decode(kind, event).data) : withPersonal;
    const keys = await this.keysOf(tx, stored.filter(isNeeded));
    return stored.map((event) => decode(kind, event, keys.get(event.streamId)));
  }

  async append<Event extends EventBody>(
    tx: Transaction,
    kind: StreamKind<Event>,
    appends: Append<Event>[],
    now: Instant,
  ): Promise<Recorded<Event>[]> {
    const recordedAt = isoTime(now);
    const { hashKey } = await this.keyring.tenantKeys(tx);
    const newKeys = new Map<string, Key>();
    const stored: StoredEvent[] = [];
    const recorded: Recorded<Event>[] = [];
    for (const { stream, events } of appends) {
      let { hash, key } = stream;
      if (hash === null && events.some(({ personal }) => personal !== null)) newKeys.set(stream.id, (key = newKey()));
      for (const [index, event] of events.entries()) {
        const revision = stream.revision + index + 1;
        const place = { tenantId: tx.tenantId, streamId: stream.id, revision, recordedAt };
        const body = {
          ...place,
          type: event.type,
          version: presentVersion(kind, event.type),
          data: JSON.stringify(event.data),
          sealed: event.personal
            ? sealJson(present(key, "the stream's key"), event.personal, sealContext(place))
            : null,
        };
        hash = hashEvent(hashKey, body, hash);

        stored.push({ ...body, hash, parsed: event.data });
        recorded.push({ ...event, ...place });
      }
    }
    await this.keyring.keepPersonalKeys(tx, newKeys);
    await this.store.append(tx, stored);
    return recorded;
  }

  private keysOf(tx: Transaction, events: StoredEvent[]): Promise<Map<string, Key>> {
    const streamIds = events.filter(({ sealed }) => sealed !== null).map(({ streamId }) => streamId);
    return this.keyring.personalKeys(tx, unique(streamIds));
  }
}
