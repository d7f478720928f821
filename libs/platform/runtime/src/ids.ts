import { createHash } from 'node:crypto';
import { v7 } from 'uuid';

export const SYSTEM_TENANT_ID = '00000000-0000-0000-0000-000000000001';

/** Ordered by time, so that inserts land at the end of an index. */
export function newId(): string {
  return v7();
}

/** The same parts always give the same UUID. */
export function derivedId(...parts: string[]): string {
  const hex = createHash('sha256').update(JSON.stringify(parts)).digest('hex');
  return `${hex.slice(0, 8)}-${hex.slice(8, 12)}-8${hex.slice(13, 16)}-a${hex.slice(17, 20)}-${hex.slice(20, 32)}`;
}

export function isId(text: string): boolean {
  return /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/i.test(text);
}
