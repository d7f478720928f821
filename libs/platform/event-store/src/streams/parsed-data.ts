import type { StoredEvent } from '../store/event-store';

/** The clear part, parsed once however many projections read it. None of them may change it. */
export function dataOf(event: StoredEvent): unknown {
  return (event.parsed ??= JSON.parse(event.data) as unknown);
}
