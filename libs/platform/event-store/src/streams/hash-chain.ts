import { createHmac } from 'node:crypto';
import type { Key } from '@tenure/platform/runtime';
import type { StoredEvent } from '../store/event-store';

/**
 * Over the stored bytes, sealed as they are, so the chain still verifies once a person's key is destroyed.
 * @param key the tenant's hash key, without which nobody can write an event that a checkpoint would then sign
 */
export function hashEvent(key: Key, event: Omit<StoredEvent, 'hash'>, previous: Buffer | null): Buffer {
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
  return createHmac('sha256', key)
    .update(JSON.stringify(header))
    .update(event.data)
    .update(event.sealed ?? '')
    .digest();
}
