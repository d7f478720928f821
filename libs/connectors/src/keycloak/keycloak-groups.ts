import type { TargetGroup } from '@tenure/accounts';
import { comparable, type Attributes } from '@tenure/rules';
import type { Found, GroupSystem } from '../account-system';
import { gather, optionalText, recordsIn, textIn } from '../http/answers';
import type { Memberships } from '../http/listed-memberships';
import { segments, type RemoteApi } from '../http/remote-api';
import { createdId, pagesOf } from './keycloak-api';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

/** A sub-group goes by its path, since its name need not be unique. Before version 23 no group has a parentId. */
function groupOf(group: Attributes): TargetGroup {
  const name = textIn(group, 'name');
  const path = optionalText(group.path) ?? `/${name}`;
  const isTop = !group.parentId && [path, path.replaceAll('~/', '/')].includes(`/${name}`);
  return { id: textIn(group, 'id'), name: isTop ? name : path };
}

function withInlineChildren(groups: Attributes[]): Attributes[] {
  return groups.flatMap((group) => [group, ...withInlineChildren(recordsIn(group.subGroups ?? []))]);
}

export function keycloakGroups(api: RemoteApi): GroupSystem & Memberships {
  const tree = async (groups: Attributes[]): Promise<TargetGroup[]> => {
    const all: TargetGroup[][] = [];
    for (const group of groups) {
      const children =
        Number(group.subGroupCount) > 0
          ? await gather(pagesOf(api, segments`/groups/${textIn(group, 'id')}/children`))
          : recordsIn(group.subGroups ?? []);
      all.push([groupOf(group)], await tree(children));
    }
    return all.flat();
  };
  // The answer holds the groups above each match as well.
  const named = async (key: string, query: Record<string, string>): Promise<TargetGroup[]> =>
    withInlineChildren(await gather(pagesOf(api, '/groups', query)))
      .map(groupOf)
      .filter(({ name }) => comparable(name) === comparable(key));
  return {
    all: async () => tree(await gather(pagesOf(api, '/groups'))),
    async members({ id }) {
      const members = pagesOf(api, segments`/groups/${id}/members`, { briefRepresentation: 'true' });
      return (await gather(members)).map((user) => textIn(user, 'id'));
    },
    of: async ({ targetId }: Found) => (await gather(pagesOf(api, segments`/users/${targetId}/groups`))).map(groupOf),
    async find(key) {
      const byId = UUID.test(key) ? await api.find(segments`/groups/${key}`) : null;
      if (byId !== null) return [groupOf(byId)];
      const exact = await named(key, { search: key, exact: 'true' });
      // Only the search for part of a name ignores case, and neither search knows paths.
      return exact.length > 0 ? exact : named(key, { search: key.split('/').findLast((part) => part !== '') ?? key });
    },
    create: async (name) => ({ id: createdId(await api.call('POST', '/groups', { body: { name } })), name }),
    add: ({ id }, { targetId }) => api.call('PUT', segments`/users/${targetId}/groups/${id}`),
    remove: ({ id }, { targetId }) => api.call('DELETE', segments`/users/${targetId}/groups/${id}`, { accept: [404] }),
  };
}
