import { Text, Url } from '@tenure/platform/http';
import { mergePatch, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType, TargetGroup } from '../connector';
import { gather, recordsIn, textIn } from '../http/answers';
import { ClientCredentials, OAuthClient } from '../http/authorizers';
import { RemoteApi, segments } from '../http/remote-api';
import { groupsByMember, stepwise } from '../stepwise';
import { differing, nestedValues } from '../templates';

const PAGE = 200;

class KeycloakConfig {
  @Url({ description: 'Under which /realms and /admin are.' }) base_url!: string;
  @Text() realm!: string;
}

async function* pagesOf(
  api: RemoteApi,
  path: string,
  query: Record<string, string> = {},
): AsyncGenerator<Attributes[]> {
  for (let first = 0; ; first += PAGE) {
    const page = recordsIn(await api.get(path, { ...query, first: String(first), max: String(PAGE) }));
    yield page;
    if (page.length < PAGE) return;
  }
}

function foundOf(user: Attributes): Found {
  return {
    accountId: textIn(user, 'id'),
    name: textIn(user, 'username'),
    enabled: user.enabled !== false,
    values: user,
  };
}

function topGroups(groups: Attributes[]): TargetGroup[] {
  return groups
    .filter(({ parentId }) => !parentId)
    .map((group) => ({ id: textIn(group, 'id'), name: textIn(group, 'name') }));
}

/** An attribute's value is a list, and the user name and address are kept in lower case. */
function inKeycloakForm(values: Attributes): Attributes {
  const formOf = (name: string, value: Json): Json => {
    if (name.startsWith('attributes.')) return value === null ? null : [value].flat();
    return typeof value === 'string' && ['username', 'email'].includes(name) ? value.toLowerCase() : value;
  };
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, formOf(name, value)]));
}

function keycloakSystem(api: RemoteApi): AccountSystem {
  const all = async (query?: Record<string, string>): Promise<TargetGroup[]> =>
    topGroups(await gather(pagesOf(api, '/groups', query)));
  const created = async (path: string, body: Attributes): Promise<string> =>
    textIn(
      {
        id: String((await api.call('POST', path, { body })).headers.location ?? '')
          .split('/')
          .at(-1),
      },
      'id',
    );
  return {
    test: () => api.get('/users/count'),
    get: (id) => api.find(segments`/users/${id}`).then((user) => user && foundOf(user)),
    find: async (username) => recordsIn(await api.get('/users', { username, exact: 'true' })).map(foundOf),
    async create({ values, state }) {
      const user = { ...nestedValues(inKeycloakForm(values)), enabled: state === 'enabled' };
      return foundOf({ ...user, id: await created('/users', user) });
    },
    async update({ accountId, values: user }, { values }) {
      // A realm need not let names be edited. The rest goes whole, since what is left out would be removed.
      const { username, ...changes } = differing(inKeycloakForm(values), (name) => valueAt(user, name.split('.')));
      const { enabled, ...rest } = mergePatch(user, nestedValues(changes));
      if (Object.keys(changes).length > 0) await api.call('PUT', segments`/users/${accountId}`, { body: rest });
    },
    setEnabled: ({ accountId }, enabled) => api.call('PUT', segments`/users/${accountId}`, { body: { enabled } }),
    delete: ({ accountId }) => api.call('DELETE', segments`/users/${accountId}`, { accept: [404] }),
    async endSessions(id) {
      if ((await api.call('POST', segments`/users/${id}/logout`, { accept: [404], repeatable: true })).status === 404)
        return;
      // Offline tokens outlive a logout.
      for (const consent of recordsIn(await api.get(segments`/users/${id}/consents`))) {
        await api.call('DELETE', segments`/users/${id}/consents/${textIn(consent, 'clientId')}`, { accept: [404] });
      }
    },
    async *list() {
      const byMember = await groupsByMember(await all(), async ({ id }) =>
        (await gather(pagesOf(api, segments`/groups/${id}/members`))).map((user) => textIn(user, 'id')),
      );
      for await (const users of pagesOf(api, '/users'))
        yield users.map(foundOf).map((found) => ({ ...found, groups: byMember.get(found.accountId) ?? [] }));
    },
    groups: {
      all: () => all(),
      of: async ({ accountId }) => topGroups(await gather(pagesOf(api, segments`/users/${accountId}/groups`))),
      find: (search) => all({ search, exact: 'true' }),
      create: async (name) => ({ id: await created('/groups', { name }), name }),
      add: ({ id }, { accountId }) => api.call('PUT', segments`/users/${accountId}/groups/${id}`),
      remove: ({ id }, { accountId }) =>
        api.call('DELETE', segments`/users/${accountId}/groups/${id}`, { accept: [404] }),
    },
  };
}

export const keycloakConnector: ConnectorType<KeycloakConfig, ClientCredentials> = {
  description: "A Keycloak realm's users, top-level groups and sessions",
  config: KeycloakConfig,
  credentials: ClientCredentials,
  mapping: () => ({
    username: '{{email | external_id | id}}',
    email: '{{email}}',
    firstName: '{{attributes.first_name}}',
    lastName: '{{attributes.last_name}}',
  }),
  open({ base_url, realm }, credentials, { line, notes }) {
    const base = base_url.replace(/\/+$/, '');
    const tokens = new OAuthClient(line, base + segments`/realms/${realm}/protocol/openid-connect/token`, credentials);
    return stepwise(keycloakSystem(new RemoteApi(line, base + segments`/admin/realms/${realm}`, tokens)), notes);
  },
};
