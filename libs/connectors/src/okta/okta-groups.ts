import type { TargetGroup } from '@tenure/accounts';
import type { Attributes } from '@tenure/rules';
import type { Found, GroupSystem } from '../account-system';
import { gather, recordsIn, textIn } from '../http/answers';
import type { Memberships } from '../http/listed-memberships';
import { segments } from '../http/remote-api';
import type { OktaApi } from './okta-api';

/** Only Okta's own groups can be edited. */
function groupsIn(groups: Attributes[]): TargetGroup[] {
  return groups
    .filter(({ type = 'OKTA_GROUP' }) => type === 'OKTA_GROUP')
    .map((group) => ({ id: textIn(group, 'id'), name: textIn(group.profile, 'name') }));
}

export function oktaGroups(api: OktaApi): GroupSystem & Memberships {
  return {
    all: async () => groupsIn(await gather(api.pages('/groups'))),
    members: async ({ id }) =>
      (await gather(api.pages(segments`/groups/${id}/users`))).map((user) => textIn(user, 'id')),
    of: async ({ targetId }: Found) => groupsIn(await gather(api.pages(segments`/users/${targetId}/groups`))),
    async find(key) {
      const byId = /^00g\w{17}$/.test(key) ? await api.find(segments`/groups/${key}`) : null;
      return groupsIn(byId === null ? recordsIn(await api.get('/groups', { q: key })) : [byId]);
    },
    async create(name) {
      const { body } = await api.call('POST', '/groups', { body: { profile: { name } } });
      return { id: textIn(body, 'id'), name };
    },
    add: ({ id }, { targetId }) => api.call('PUT', segments`/groups/${id}/users/${targetId}`),
    remove: ({ id }, { targetId }) => api.call('DELETE', segments`/groups/${id}/users/${targetId}`, { accept: [404] }),
  };
}
