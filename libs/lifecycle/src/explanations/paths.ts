import { present } from '@tenure/platform/runtime';
import type { Holder, RuleBook, Tie } from '@tenure/rules';
import type { Source } from '../access/source';

export interface PathStep {
  type: 'policy' | 'criteria' | 'role' | 'group' | 'manual' | 'request' | 'adopted';
  id: string;
  name: string | null;
}

/** From the role up to each ancestor that lists the entitlement. */
function rolePaths(book: RuleBook, roleId: string, entitlementId: string): PathStep[][] {
  const line = book.roles.lineage(roleId);
  const steps = line.map(({ id, name }): PathStep => ({ type: 'role', id, name }));
  return line.flatMap((role, index) =>
    role.entitlement_ids.includes(entitlementId) ? [steps.slice(0, index + 1)] : [],
  );
}

function groupPaths(book: RuleBook, links: Tie[], groupId: string): PathStep[][] {
  return links
    .filter(({ type }) => type === 'group')
    .map(({ targetId }) =>
      book.groups
        .lineage(targetId)
        .map(({ id, display_name }): PathStep => ({ type: 'group', id, name: display_name })),
    )
    .map((steps) => steps.slice(0, steps.findIndex(({ id }) => id === groupId) + 1))
    .filter((steps) => steps.length > 0);
}

/** Each way from the identity to the entitlement through this source, by the rules as they are. */
export function pathsOf(
  { id, type, entitlementId, assigned, ...source }: Source,
  { person, links }: Holder,
  book: RuleBook,
): PathStep[][] {
  if (type === 'manual' || type === 'request' || type === 'adopted') return [[{ type, id, name: null }]];
  const originId = present(source.originId, 'the origin');
  const origin = { id: originId, name: book.nameOf(originId) };
  switch (type) {
    case 'group':
      return groupPaths(book, links, originId);
    case 'role': {
      const paths = rolePaths(book, originId, entitlementId);
      const byCriteria = paths.map((path): PathStep[] => [{ type: 'criteria', ...origin }, ...path]);
      if (!assigned) return byCriteria;
      const meetsCriteria = person !== null && book.metaRolesOf(person).some((role) => role.id === originId);
      return meetsCriteria ? [...paths, ...byCriteria] : paths;
    }
    case 'birthright': {
      const policy = present(book.policy(originId), 'the policy');
      const throughRoles = policy.role_ids.flatMap((roleId) => rolePaths(book, roleId, entitlementId));
      const paths = policy.entitlement_ids.includes(entitlementId) ? [[], ...throughRoles] : throughRoles;
      return paths.map((path) => [{ type: 'policy', ...origin }, ...path]);
    }
  }
}
