import type { StoredEvent } from './event-store';

/** What Postgres keeps of an event whose content is in EventStoreDB. No JSON text is empty. */
export function hollow(event: StoredEvent): StoredEvent {
  return { ...event, data: '', sealed: null };
}

export function isHollow({ data }: { data: string }): boolean {
  return data === '';
}

/** Nothing may be decided on, or projected from, a history with a hole in it. */
export function assertWhole<Event extends StoredEvent>(events: Event[]): Event[] {
  const lost = events.find(isHollow);
  if (lost === undefined) return events;
  throw new Error(
    `Event ${lost.revision} of stream ${lost.streamId} was written to EventStoreDB, and TENURE_EVENT_STORE_URL names no server that has it.`,
  );
}
