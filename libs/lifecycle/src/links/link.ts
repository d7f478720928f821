import type { Instant } from '@tenure/platform/runtime';
import type { TenantRules } from '@tenure/policies/contract';
import type { Tie } from '@tenure/rules';
import type { World } from '../identities/world';

/** A membership of a group, an assigned role, a granted tool, an exemption from an SoD rule, or an exclusion. */
export interface Link extends Tie {
  id: string;
  since: Instant;
  /** The outside directory that keeps this membership. It outlasts a leaver, and grants nothing meanwhile. */
  managedBy?: string;
  /** The bulk operation that made it. */
  operationId?: string;
}

export type NewLink = Omit<Link, 'id' | 'since' | 'operationId'>;

export function newLink(link: NewLink, world: World): Link {
  const { operationId } = world;
  return { id: world.newId(), ...link, since: world.now, ...(operationId !== null && { operationId }) };
}

export function linkTo(links: Link[], type: Link['type'], targetId: string | null): Link | undefined {
  return links.find((link) => link.type === type && link.targetId === targetId);
}

export function isLinkable({ book, tools, entitlements }: TenantRules, { type, targetId }: Tie): boolean {
  switch (type) {
    case 'group':
      return book.groups.get(targetId)?.deleted_at === null;
    case 'role':
      return book.roles.get(targetId)?.deleted_at === null;
    case 'tool':
      return tools.has(targetId);
    case 'exclusion':
      return entitlements.has(targetId);
    case 'exemption':
      return book.duties.rules.some(({ id }) => id === targetId);
  }
}

/** A role's parameters may have changed while its holder was away. */
export function isRestorable(rules: TenantRules, link: Tie): boolean {
  return (
    isLinkable(rules, link) &&
    (link.type !== 'role' || rules.book.roles.problemsWith(link.targetId, link.parameters).length === 0)
  );
}
