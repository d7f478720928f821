import type { Instant } from '@tenure/platform/runtime';

export const SOURCE_TYPES = ['birthright', 'manual'] as const;

/** One reason for which a person holds one entitlement. The API calls it an assignment. */
export interface Source {
  id: string;
  entitlementId: string;
  type: (typeof SOURCE_TYPES)[number];
  /** What gives it: the policy, for a birthright source. */
  originId: string | null;
  since: Instant;
  /** The end of its grace period, or its expiry. */
  lapsesAt: Instant | null;
  /** When the move that started its grace period took effect. A late or corrected event can change that. */
  movedAt?: Instant;
}

export function byEntitlement(sources: Source[]): Map<string, Source[]> {
  return Map.groupBy(sources, ({ entitlementId }) => entitlementId);
}

/** When the last of one entitlement's sources lapses, or null while any of them lasts. */
export function revokeAt(sources: Source[]): Instant | null {
  if (sources.length === 0 || sources.some(({ lapsesAt }) => lapsesAt === null)) return null;
  return Math.max(...sources.map(({ lapsesAt }) => lapsesAt ?? 0));
}

export function birthrightKey(policyId: string | null, entitlementId: string): string {
  return `${policyId ?? ''} ${entitlementId}`;
}
