import type { Person } from './conditions';
import type { ParameterValues } from './roles';

export const LINK_TYPES = ['group', 'role', 'tool', 'exemption', 'exclusion'] as const;

/**
 * What ties an identity to a group, a role, a tool, an SoD rule that it is exempt from, or an entitlement that no
 * rule may give it. Times are milliseconds.
 */
export interface Tie {
  type: (typeof LINK_TYPES)[number];
  targetId: string;
  expiresAt: number | null;
  parameters?: ParameterValues;
  since?: number;
}

/** An identity as the rules see it. */
export interface Holder {
  /** Null for a machine identity, which no condition applies to. */
  person: Person | null;
  links: Tie[];
}

/** One reason that the rules give for holding one entitlement. */
export interface Grant {
  entitlementId: string;
  type: 'birthright' | 'group' | 'role';
  /** The policy, the group that has the entitlement, or the role. */
  originId: string;
  until: number | null;
  /** The role was assigned by name, rather than by its criteria. */
  assigned?: true;
  parameters?: ParameterValues;
}

export function grantKey({ originId, entitlementId }: { originId: string | null; entitlementId: string }): string {
  return `${originId ?? ''} ${entitlementId}`;
}

export function later(a: number | null, b: number | null): number | null {
  return a === null || b === null ? null : Math.max(a, b);
}

export function sooner(a: number | null, b: number | null): number | null {
  return a === null || b === null ? (a ?? b) : Math.min(a, b);
}

/** By key. Of several with one key the first stands, and lasts as long as any of them. */
export function mergeGrants(grants: Grant[]): Map<string, Grant> {
  const merged = new Map<string, Grant>();
  for (const grant of grants) {
    const key = grantKey(grant);
    const first = merged.get(key);
    merged.set(key, first === undefined ? grant : { ...first, until: later(first.until, grant.until) });
  }
  return merged;
}

export function exemptionsIn(links: Tie[]): Set<string> {
  return new Set(links.filter(({ type }) => type === 'exemption').map(({ targetId }) => targetId));
}
