import { mergePatch, type Attributes } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType, TargetGroup } from '../connector';
import { gather, recordIn, recordsIn, textIn } from '../http/answers';
import { segments } from '../http/remote-api';
import { groupsByMember, stepwise } from '../stepwise';
import { differing } from '../templates';
import { OktaApi, OktaConfig, OktaCredentials } from './okta-api';

function foundOf(user: Attributes): Found {
  const status = textIn(user, 'status');
  const paused = status === 'SUSPENDED' || status === 'STAGED';
  return {
    accountId: textIn(user, 'id'),
    name: textIn(user.profile, 'login'),
    enabled: !paused && status !== 'DEPROVISIONED',
    paused,
    values: user,
  };
}

/** Only Okta's own groups can be edited. */
function groupsIn(groups: Attributes[]): TargetGroup[] {
  return groups
    .filter(({ type }) => type === 'OKTA_GROUP')
    .map((group) => ({ id: textIn(group, 'id'), name: textIn(group.profile, 'name') }));
}

/** Deactivation cannot be taken back in the applications behind Okta, so it is for leavers. Only an active user can be suspended. */
function lifecycleStep({ values: { status } }: Found, enabled: boolean, hasLeft: boolean): string {
  if (enabled) return status === 'SUSPENDED' ? 'unsuspend' : 'activate';
  return status === 'ACTIVE' && !hasLeft ? 'suspend' : 'deactivate';
}

function oktaSystem(api: OktaApi): AccountSystem {
  const all = async (): Promise<TargetGroup[]> => groupsIn(await gather(api.pages('/groups')));
  return {
    test: () => api.get('/users', { limit: '1' }).then(recordsIn),
    get: (id) => api.find(segments`/users/${id}`).then((user) => user && foundOf(user)),
    find: async (name) =>
      recordsIn(await api.get('/users', { filter: `profile.login eq ${JSON.stringify(name)}` })).map(foundOf),
    create: async ({ values }) =>
      foundOf(
        recordIn(
          (
            await api.call('POST', '/users', {
              query: { activate: 'false' },
              body: { profile: mergePatch({}, values) },
            })
          ).body,
        ),
      ),
    async update({ accountId, values: user }, { values }) {
      const profile = differing(values, (name) => recordIn(user.profile)[name]);
      if (Object.keys(profile).length > 0)
        await api.call('POST', segments`/users/${accountId}`, { body: { profile }, repeatable: true });
    },
    setEnabled: (found, enabled, { hasLeft }) =>
      api.call('POST', segments`/users/${found.accountId}/lifecycle/${lifecycleStep(found, enabled, hasLeft)}`),
    delete: ({ accountId }) => api.call('DELETE', segments`/users/${accountId}`, { accept: [404] }),
    endSessions: (id) =>
      api.call('DELETE', segments`/users/${id}/sessions`, { query: { oauthTokens: 'true' }, accept: [404] }),
    async *list() {
      const byMember = await groupsByMember(await all(), async ({ id }) =>
        (await gather(api.pages(segments`/groups/${id}/users`))).map((user) => textIn(user, 'id')),
      );
      for await (const users of api.allUsers())
        yield users.map(foundOf).map((found) => ({ ...found, groups: byMember.get(found.accountId) ?? [] }));
    },
    groups: {
      all,
      of: async ({ accountId }) => groupsIn(await gather(api.pages(segments`/users/${accountId}/groups`))),
      async find(key) {
        const byId = /^00g\w{17}$/.test(key) ? await api.find(segments`/groups/${key}`) : null;
        return groupsIn(byId === null ? recordsIn(await api.get('/groups', { q: key })) : [byId]);
      },
      create: async (name) => ({
        id: textIn((await api.call('POST', '/groups', { body: { profile: { name } } })).body, 'id'),
        name,
      }),
      add: ({ id }, { accountId }) => api.call('PUT', segments`/groups/${id}/users/${accountId}`),
      remove: ({ id }, { accountId }) =>
        api.call('DELETE', segments`/groups/${id}/users/${accountId}`, { accept: [404] }),
    },
  };
}

export const oktaConnector: ConnectorType<OktaConfig, OktaCredentials> = {
  description: "Okta's users, groups and sessions",
  config: OktaConfig,
  credentials: OktaCredentials,
  mapping: () => ({
    login: '{{email}}',
    email: '{{email}}',
    firstName: '{{first_name}}',
    lastName: '{{last_name}}',
    displayName: '{{display_name}}',
    department: '{{attributes.department}}',
    title: '{{attributes.job_title}}',
  }),
  open: (config, credentials, { line, notes }) => stepwise(oktaSystem(new OktaApi(config, credentials, line)), notes),
};
