import { hash, randomUUID } from 'node:crypto';

export const SYSTEM_TENANT_ID = '00000000-0000-0000-0000-000000000001';

let millisecond = 0;
let counter = 0;

/**
 * A version 7 UUID: ordered by time, so that inserts land at the end of an index. The `uuid` package calls the
 * random source for each one, which took a twentieth of a joiner's time; `randomUUID` draws in bulk.
 */
export function newId(): string {
  const now = Date.now();
  if (now > millisecond || ++counter > 0xfff) [millisecond, counter] = [Math.max(now, millisecond + 1), 0];
  const time = millisecond.toString(16).padStart(12, '0');
  return `${time.slice(0, 8)}-${time.slice(8)}-7${counter.toString(16).padStart(3, '0')}${randomUUID().slice(18)}`;
}

/** The same parts always give the same UUID. */
export function derivedId(...parts: string[]): string {
  const hex = hash('sha256', JSON.stringify(parts));
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

export function isId(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
