import type { StoredEvent } from '../store/event-store';

/** By the event's hash, which its copies share. */
const parsed = new WeakMap<Buffer, unknown>();

/** The clear part, parsed once however many projections read it. None of them may change it. */
export function dataOf({ hash, data }: StoredEvent): unknown {
  const known: unknown = parsed.get(hash) ?? JSON.parse(data);
  parsed.set(hash, known);
  return known;
}

export function rememberData(hash: Buffer, data: unknown): void {
  parsed.set(hash, data);
}
