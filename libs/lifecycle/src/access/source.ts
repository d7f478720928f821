import type { Instant } from '@tenure/platform/runtime';
import { sameJson, type Grant, type ParameterValues } from '@tenure/rules';

export const SOURCE_TYPES = ['birthright', 'manual', 'group', 'role', 'request', 'adopted'] as const;

/** One reason for which a person holds one entitlement. The API calls it an assignment. */
export interface Source {
  id: string;
  entitlementId: string;
  type: (typeof SOURCE_TYPES)[number];
  /** The policy, group or role that gives it, or the connector at whose target it was found. */
  originId: string | null;
  since: Instant;
  /** The end of its grace period, or its expiry. */
  lapsesAt: Instant | null;
  /** When the move that started its grace period took effect. A late or corrected event can change that. */
  movedAt?: Instant;
  /** Its role was assigned by name, rather than by its criteria. */
  assigned?: true;
  parameters?: ParameterValues;
  /** The entitlement that kept it withheld until it was granted. */
  waitedFor?: string;
  /** The operation that adopted it, whose undo takes it back. */
  operationId?: string;
}

/** It was given to this identity by name, by hand, on request or by adoption, and no rule has a say in it. */
export function isGivenByName<Given extends Pick<Source, 'type'>>(
  source: Given,
): source is Given & { type: 'manual' | 'request' | 'adopted' } {
  return source.type === 'manual' || source.type === 'request' || isAdopted(source);
}

/** It records a membership that a target had before Tenure managed it. */
export function isAdopted({ type }: Pick<Source, 'type'>): boolean {
  return type === 'adopted';
}

/** A policy or a meta-role gives it. Only these follow a mover, and only these have a grace period. */
export function followsAttributes({ type, assigned }: Pick<Source, 'type' | 'assigned'>): boolean {
  return type === 'birthright' || (type === 'role' && assigned !== true);
}

export function isInGrace(source: Source): boolean {
  return source.lapsesAt !== null && followsAttributes(source);
}

/** What a source is for as long as the rules give it. */
export function sourceFrom(
  { until, entitlementId, type, originId, assigned, parameters }: Grant,
  id: string,
  since: Instant,
): Source {
  return {
    id,
    entitlementId,
    type,
    originId,
    since,
    lapsesAt: until,
    ...(assigned && { assigned }),
    ...(parameters && { parameters }),
  };
}

/** It is held until the same time, in the same way and with the same parameters. */
export function hasTermsOf(held: Source | undefined, { lapsesAt, assigned, parameters }: Source): boolean {
  return held?.lapsesAt === lapsesAt && held.assigned === assigned && sameJson(held.parameters, parameters);
}

export function entitlementsIn(sources: { entitlementId: string }[]): Set<string> {
  return new Set(sources.map(({ entitlementId }) => entitlementId));
}

export function byEntitlement(sources: Source[]): Map<string, Source[]> {
  return Map.groupBy(sources, ({ entitlementId }) => entitlementId);
}

/** When the last of one entitlement's sources lapses, or null while any of them lasts. */
export function revokeAt(sources: Source[]): Instant | null {
  if (sources.length === 0 || sources.some(({ lapsesAt }) => lapsesAt === null)) return null;
  return Math.max(...sources.map(({ lapsesAt }) => lapsesAt ?? 0));
}
