import { cannot } from '@tenure/platform/outbound';
import { messageOf, SECOND } from '@tenure/platform/runtime';
import { mergePatch, type Attributes } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType } from '../connector';
import { AccountSearch, distinctKeys } from '../http/account-search';
import { gather, textIn } from '../http/answers';
import { ClientCredentials } from '../http/authorizers';
import { withMemberships } from '../http/listed-memberships';
import { segments } from '../http/remote-api';
import { unknownPassword } from '../passwords';
import { entraGroups } from './entra-groups';
import { inGraphForm, inMappedForm, observedUser, selectionOf, SYNCED_FROM_AD } from './entra-users';
import { EntraConfig, GraphApi, nickname, quoted, REPLICATION_SECONDS } from './graph-api';

/** Graph has each of these without its advanced queries, whose index lags further behind. None heeds case. */
const ADDRESS_FILTERS = [
  (address: string): string => `mail eq ${quoted(address)}`,
  (address: string): string => `proxyAddresses/any(p:p eq ${quoted(`smtp:${address}`)})`,
  (address: string): string => `otherMails/any(m:m eq ${quoted(address)})`,
];

/** No write takes a 404 for "done", since Graph also answers so for a user who has yet to be replicated. */
function entraSystem(api: GraphApi, attributes: string[]): AccountSystem {
  const groups = entraGroups(api);
  const $select = selectionOf(attributes);
  const foundOf = (user: Attributes): Found => observedUser(user, attributes);
  const where = async ($filter: string): Promise<Found[]> =>
    (await gather(api.pages('/users', { $filter, $select }))).map(foundOf);
  const change = ({ targetId }: Found, body: Attributes): Promise<unknown> =>
    api.call('PATCH', segments`/users/${targetId}`, { body });
  async function* accounts(): AsyncGenerator<Found[]> {
    for await (const users of api.pages('/users', { $top: '999', $select })) yield users.map(foundOf);
  }
  return {
    groups,
    get: (id) => api.find(segments`/users/${id}`, { $select }).then((user) => user && foundOf(user)),
    async search({ ids, addresses, names }) {
      const search = new AccountSearch();
      const named = (name: string): Promise<Found[]> => where(`userPrincipalName eq ${quoted(name)}`);
      const ownNames = distinctKeys(names);
      // A principal name has the form of an address, so no other key can be one.
      const likeAddresses = distinctKeys(names, addresses, ids).filter((key) => key.includes('@'));
      await search.ask(ownNames, named);
      await search.tryAsking(
        likeAddresses.filter((key) => !ownNames.includes(key)),
        named,
      );
      for (const filter of ADDRESS_FILTERS) await search.tryAsking(likeAddresses, (key) => where(filter(key)));
      await search.tryAsking(distinctKeys(ids), (id) => where(`employeeId eq ${quoted(id)}`));
      return search.result(true);
    },
    list: (withGroups) => (withGroups ? withMemberships(accounts(), groups) : accounts()),
    async create({ name, values, enabled }) {
      const given = mergePatch({}, inGraphForm(mergePatch({}, values)));
      const user = { mailNickname: nickname(name ?? ''), ...given, accountEnabled: enabled };
      const passwordProfile = { password: unknownPassword(), forceChangePasswordNextSignIn: true };
      const { body } = await api.call('POST', '/users', { body: { ...user, passwordProfile } });
      return foundOf({ ...user, id: textIn(body, 'id') });
    },
    update: (found, changes) => change(found, inGraphForm(changes)),
    setEnabled: (found, accountEnabled) =>
      change(found, { accountEnabled }).catch((error: unknown) => {
        const belongsToAd = !accountEnabled && found.caveat !== undefined && /on-premises/i.test(messageOf(error));
        throw belongsToAd ? cannot(SYNCED_FROM_AD) : error;
      }),
    delete: ({ targetId }) => api.call('DELETE', segments`/users/${targetId}`),
    endSessions: ({ targetId }) =>
      api.call('POST', segments`/users/${targetId}/revokeSignInSessions`, { repeatable: true }),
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
  abilities: ({ replication_seconds = REPLICATION_SECONDS }) => ({
    lists: true,
    groups: true,
    updates: true,
    deletes: true,
    endsSessions: true,
    misreadsState: false,
    lag: replication_seconds * SECOND,
    limits: [
      "Ending sessions revokes refresh tokens and Entra's own cookies. Access tokens last until they expire, and an application's own session until the application ends it.",
      "A guest's sessions belong to their home directory, and are not ended.",
      'Directory roles, licences, applications that are assigned to a user directly, and memberships through nested groups are neither read nor removed.',
      'The members of dynamic groups, groups from Active Directory, distribution lists and mail-enabled security groups cannot be changed.',
    ],
  }),
  normalise: inMappedForm,
  open(config, credentials, { line, attributes }) {
    const api = new GraphApi(config, credentials, line);
    return {
      test: () => api.get('/users', { $top: '1', $select: selectionOf(attributes) }),
      accounts: entraSystem(api, attributes),
    };
  },
};
