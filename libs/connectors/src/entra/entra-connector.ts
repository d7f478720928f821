import { isId, unique } from '@tenure/platform/runtime';
import { mergePatch, type Attributes } from '@tenure/rules';
import type { AccountSystem, Found, GroupSystem } from '../account-system';
import type { ConnectorType, TargetGroup } from '../connector';
import { gather, recordIn, textIn } from '../http/answers';
import { ClientCredentials } from '../http/authorizers';
import { refusalOf, segments } from '../http/remote-api';
import { unknownPassword } from '../passwords';
import { groupsByMember, stepwise } from '../stepwise';
import { differing } from '../templates';
import { EntraConfig, GraphApi, isEnabledInEntra } from './graph-api';

function foundOf(user: Attributes): Found {
  return {
    accountId: textIn(user, 'id'),
    name: textIn(user, 'userPrincipalName'),
    enabled: isEnabledInEntra(user),
    values: user,
  };
}

function groupOf(group: Attributes): TargetGroup {
  return { id: textIn(group, 'id'), name: textIn(group, 'displayName') };
}

function equalTo(name: string, value: string): string {
  return `${name} eq '${value.replaceAll("'", "''")}'`;
}

function nickname(text: string): string {
  return text.replace(/@.*|[^\w-]/g, '').slice(0, 64) || 'tenure';
}

function selected(values: Attributes = {}): { $select: string } {
  return { $select: unique(['id', 'accountEnabled', 'userPrincipalName', ...Object.keys(values)]).join() };
}

function entraGroups(api: GraphApi): Required<GroupSystem> {
  const $select = 'id,displayName';
  return {
    all: async () => (await gather(api.pages('/groups', { $select, $top: '999' }))).map(groupOf),
    async of({ accountId }) {
      const objects = await gather(api.pages(segments`/users/${accountId}/memberOf`, { $select }));
      return objects.filter((object) => object['@odata.type'] === '#microsoft.graph.group').map(groupOf);
    },
    async find(key) {
      const byId = isId(key) ? await api.find(segments`/groups/${key}`, { $select }) : null;
      return (
        byId === null ? await gather(api.pages('/groups', { $select, $filter: equalTo('displayName', key) })) : [byId]
      ).map(groupOf);
    },
    async create(displayName) {
      const body = { displayName, mailEnabled: false, mailNickname: nickname(displayName), securityEnabled: true };
      return groupOf(recordIn((await api.call('POST', '/groups', { body })).body));
    },
    async add({ id }, { accountId }) {
      const body = { '@odata.id': api.root + segments`/directoryObjects/${accountId}` };
      const reply = await api.call('POST', segments`/groups/${id}/members/$ref`, {
        body,
        accept: [400],
        repeatable: true,
      });
      if (reply.status === 400 && !reply.text.includes('already exist')) throw refusalOf('POST', reply);
    },
    // Without /$ref this would delete the user.
    remove: ({ id }, { accountId }) =>
      api.call('DELETE', segments`/groups/${id}/members/${accountId}/$ref`, { accept: [404] }),
  };
}

function entraSystem(api: GraphApi): AccountSystem {
  const groups = entraGroups(api);
  const change = async ({ accountId }: Found, body: Attributes): Promise<unknown> =>
    Object.keys(body).length > 0 && api.call('PATCH', segments`/users/${accountId}`, { body });
  return {
    groups,
    test: () => api.get('/users', { $top: '1', ...selected() }),
    get: (id, { values }) => api.find(segments`/users/${id}`, selected(values)).then((user) => user && foundOf(user)),
    find: async (name, { values }) =>
      (await gather(api.pages('/users', { $filter: equalTo('userPrincipalName', name), ...selected(values) }))).map(
        foundOf,
      ),
    async create({ values, names: [name = ''], state }) {
      const user = { mailNickname: nickname(name), ...mergePatch({}, values), accountEnabled: state === 'enabled' };
      const passwordProfile = { password: unknownPassword(), forceChangePasswordNextSignIn: true };
      return foundOf({
        ...user,
        id: textIn((await api.call('POST', '/users', { body: { ...user, passwordProfile } })).body, 'id'),
      });
    },
    update: (found, { values }) =>
      change(
        found,
        differing(values, (name) => found.values[name]),
      ),
    setEnabled: (found, accountEnabled) => change(found, { accountEnabled }),
    delete: ({ accountId }) => api.call('DELETE', segments`/users/${accountId}`, { accept: [404] }),
    endSessions: (id) =>
      api.call('POST', segments`/users/${id}/revokeSignInSessions`, { accept: [404], repeatable: true }),
    async *list() {
      const byMember = await groupsByMember(await groups.all(), async ({ id }) =>
        (await gather(api.pages(segments`/groups/${id}/members`, { $select: 'id', $top: '999' }))).map((member) =>
          textIn(member, 'id'),
        ),
      );
      for await (const users of api.pages('/users', { $top: '999', ...selected() }))
        yield users.map(foundOf).map((found) => ({ ...found, groups: byMember.get(found.accountId) ?? [] }));
    },
  };
}

export const entraConnector: ConnectorType<EntraConfig, ClientCredentials> = {
  description: "Microsoft Entra ID's users, groups and sessions",
  config: EntraConfig,
  credentials: ClientCredentials,
  mapping: () => ({
    userPrincipalName: '{{email}}',
    displayName: '{{display_name | email}}',
    givenName: '{{attributes.first_name}}',
    surname: '{{attributes.last_name}}',
    department: '{{attributes.department}}',
    jobTitle: '{{attributes.job_title}}',
  }),
  open: (config, credentials, { line, notes }) => stepwise(entraSystem(new GraphApi(config, credentials, line)), notes),
};
