import { createHash } from 'node:crypto';
import type { HrEvent } from '@tenure/lifecycle/contract';
import { compareText, isObject } from '@tenure/rules';
import type { StagedEvent } from './staged-rows';

function sortedKeys(_key: string, value: unknown): unknown {
  return isObject(value) ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => compareText(a, b))) : value;
}

// Stored ids are made from this, so it must never change.
function digestOf({ type, personId, effectiveAt, occurredAt, timeZone, attributes, replaces }: HrEvent): string {
  const content = JSON.stringify([type, personId, effectiveAt, occurredAt, timeZone, attributes, replaces], sortedKeys);
  return createHash('sha256').update(content).digest('hex').slice(0, 32);
}

/**
 * Gives each row without an id one made from its content, so that importing it again changes nothing. Ids break
 * ties, so they start with a number: of one person's two movers on one day, the later row wins. So does a
 * later file, since the rows count as having occurred when they were imported.
 */
export function withIds(rows: StagedEvent[], importedAt: string): HrEvent[] {
  const previous = new Map<string, { digest: string; number: number }>();
  return rows.map(({ event, hasId }) => {
    if (hasId) return event;
    const tie = JSON.stringify([event.personId, event.type, event.effectiveAt]);
    const digest = digestOf(event);
    const before = previous.get(tie);
    const number = before?.digest === digest ? before.number : (before?.number ?? 0) + 1;
    previous.set(tie, { digest, number });
    return { ...event, occurredAt: event.occurredAt ?? importedAt, id: `${String(number).padStart(4, '0')}-${digest}` };
  });
}
