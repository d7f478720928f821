import { createHash } from 'node:crypto';
import type { EventData, JSONType, RecordedEvent } from '@eventstore/db-client';
import type { StoredEvent } from '../store/event-store';

export type Content = Pick<StoredEvent, 'data' | 'sealed'>;

/** Each attempt has a commit id of its own, so a row can never be matched with what a failed attempt left behind. */
export function recordId(commitId: string, ordinal: number): string {
  const hex = createHash('sha256').update(`${commitId} ${ordinal}`).digest('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-4${hex.slice(13, 16)}-8${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

export function recordOf(event: StoredEvent, commitId: string, ordinal: number): EventData {
  return {
    id: recordId(commitId, ordinal),
    type: event.type,
    contentType: 'application/json',
    // The text came from JSON.stringify, so the client's own stringify gives back the bytes that were hashed.
    data: JSON.parse(event.data) as JSONType,
    metadata: {
      commitId,
      revision: event.revision,
      version: event.version,
      recordedAt: event.recordedAt,
      hash: event.hash.toString('hex'),
      sealed: event.sealed?.toString('base64') ?? null,
    },
  };
}

export function contentOf({ data, metadata }: RecordedEvent): Content {
  const sealed: unknown = Reflect.get(Object(metadata), 'sealed');
  return { data: JSON.stringify(data), sealed: typeof sealed === 'string' ? Buffer.from(sealed, 'base64') : null };
}
