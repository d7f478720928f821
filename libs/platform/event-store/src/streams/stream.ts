import type { Key } from '@tenure/platform/runtime';

export interface EventBody<Data = unknown, Personal = unknown> {
  /** Dotted and in the past tense, such as `identity.joined`. */
  type: string;
  data: Data;
  /** Sealed under the stream's own key. Null when there is none, it was not asked for, or the key is destroyed. */
  personal: Personal | null;
}

export type Recorded<Event extends EventBody> = Event & {
  tenantId: string;
  streamId: string;
  revision: number;
  recordedAt: string;
};

/** Turns an event of one version into the next. */
export type Upcaster = (event: EventBody) => EventBody;

/** A family of events. A type's present version is one more than the number of its upcasters. */
export interface StreamKind<Event extends EventBody> {
  upcasters: Record<Event['type'], Upcaster[]>;
}

/** What an append builds on. */
export interface StreamHead {
  id: string;
  revision: number;
  /** The last event's hash, which the next one builds on. */
  hash: Buffer | null;
  key: Key | null;
}

export interface Stream<Event extends EventBody> extends StreamHead {
  events: Recorded<Event>[];
}

export function emptyStream<Event extends EventBody>(id: string): Stream<Event> {
  return { id, revision: 0, events: [], hash: null, key: null };
}

export function typesOf<Event extends EventBody>(kind: StreamKind<Event>): Event['type'][] {
  return Object.keys(kind.upcasters);
}

export function presentVersion<Event extends EventBody>(kind: StreamKind<Event>, type: Event['type']): number {
  return kind.upcasters[type].length + 1;
}

export function upcast<Event extends EventBody>(kind: StreamKind<Event>, event: EventBody, version: number): Event {
  const type: Event['type'] = event.type;
  if (!Object.hasOwn(kind.upcasters, type) || version > presentVersion(kind, type)) {
    throw new Error(`Version ${version} of ${type} was written by a newer Tenure.`);
  }
  return kind.upcasters[type].slice(version - 1).reduce((older, upcaster) => upcaster(older), event) as Event;
}

/** Each stream's last event. */
export function latest<Event extends { streamId: string }>(events: Event[]): Event[] {
  return [...new Map(events.map((event) => [event.streamId, event])).values()];
}
