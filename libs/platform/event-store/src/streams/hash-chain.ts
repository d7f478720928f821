import { createHash } from 'node:crypto';
import type { StoredEvent } from '../store/event-store';

/** Over the stored bytes, sealed as they are, so the chain still verifies once a person's key is destroyed. */
export function hashEvent(event: Omit<StoredEvent, 'hash'>, previous: Buffer | null): Buffer {
  const header = [
    previous?.toString('hex') ?? null,
    event.tenantId,
    event.streamId,
    event.revision,
    event.type,
    event.version,
    event.recordedAt,
    Buffer.byteLength(event.data),
  ];
  return createHash('sha256')
    .update(JSON.stringify(header))
    .update(event.data)
    .update(event.sealed ?? '')
    .digest();
}

/** The first event of one stream that does not follow from those before it. */
export function firstBrokenLink(events: StoredEvent[]): StoredEvent | undefined {
  return events.find((event, index) => !hashEvent(event, events[index - 1]?.hash ?? null).equals(event.hash));
}
