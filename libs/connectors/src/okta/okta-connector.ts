import { cannot } from '@tenure/platform/outbound';
import { unique } from '@tenure/platform/runtime';
import { mergePatch, valueAt, type Attributes } from '@tenure/rules';
import type { AccountSystem, Found, SearchKeys, SearchResult } from '../account-system';
import type { ConnectorType } from '../connector';
import { AccountSearch, distinctKeys } from '../http/account-search';
import { fullName, gather, optionalText, recordIn, recordsIn, textIn, textsAmong } from '../http/answers';
import { withMemberships } from '../http/listed-memberships';
import { segments } from '../http/remote-api';
import { valuesBy } from '../templates';
import { OktaApi, OktaConfig, OktaCredentials } from './okta-api';
import { oktaGroups } from './okta-groups';

const STATUS_AFTER = { activate: 'ACTIVE', unsuspend: 'ACTIVE', suspend: 'SUSPENDED', deactivate: 'DEPROVISIONED' };
const PAUSED = ['SUSPENDED', 'STAGED'];

function observed(user: Attributes, attributes: string[]): Found {
  const [status, profile] = [textIn(user, 'status'), recordIn(user.profile)];
  const paused = PAUSED.includes(status);
  return {
    targetId: textIn(user, 'id'),
    name: textIn(profile, 'login'),
    displayName: fullName(profile.displayName) ?? fullName(profile.firstName, profile.lastName),
    employeeNumber: optionalText(profile.employeeNumber) || null,
    addresses: textsAmong(profile.email, profile.secondEmail),
    enabled: !paused && status !== 'DEPROVISIONED',
    ...(paused && { paused }),
    values: valuesBy(attributes, (name) => valueAt(profile, [name])),
    record: user,
  };
}

/**
 * Null if the user is so already. Deactivation cannot be taken back in the applications behind Okta, so it is for
 * leavers alone, even where Okta has no other way to keep someone out.
 */
function lifecycleStep(status: string, enabled: boolean, hasLeft: boolean): keyof typeof STATUS_AFTER | null {
  if (enabled && status === 'SUSPENDED') return 'unsuspend';
  if (enabled) return status === 'STAGED' || status === 'DEPROVISIONED' ? 'activate' : null;
  if (status === 'DEPROVISIONED') return null;
  if (hasLeft) return 'deactivate';
  if (PAUSED.includes(status)) return null;
  if (status === 'ACTIVE') return 'suspend';
  throw cannot(
    `Okta cannot suspend a user whose status is ${status}, and Tenure deactivates only leavers, because that cannot be undone. The account stays enabled until it is ACTIVE, or until you deactivate it in Okta.`,
  );
}

/** `filter` is up to date, but heeds case and knows few fields. `search` has neither fault, but reads an index. */
async function searchOkta(
  api: OktaApi,
  { ids, addresses, names }: SearchKeys,
  foundOf: (user: Attributes) => Found,
): Promise<SearchResult> {
  const search = new AccountSearch();
  const by =
    (parameter: 'filter' | 'search', field: string) =>
    async (key: string): Promise<Found[]> =>
      (await gather(api.pages('/users', { [parameter]: `profile.${field} eq ${JSON.stringify(key)}` }))).map(foundOf);
  const likeAddresses = distinctKeys(addresses, names).filter((key) => key.includes('@'));
  await search.ask(unique(names), by('filter', 'login'));
  await search.tryAsking(distinctKeys(names, addresses, ids), by('search', 'login'));
  await search.tryAsking(likeAddresses, by('search', 'email'));
  await search.tryAsking(likeAddresses, by('search', 'secondEmail'));
  await search.tryAsking(distinctKeys(ids), by('search', 'employeeNumber'));
  if (!search.result(true).complete) {
    // In a path, a login may be in any case.
    await search.tryAsking(likeAddresses, async (login) => [
      foundOf(recordIn(await api.get(segments`/users/${login}`))),
    ]);
    await search.tryAsking(unique(addresses), by('filter', 'email'));
  }
  return search.result(true);
}

function oktaSystem(api: OktaApi, attributes: string[]): AccountSystem {
  const groups = oktaGroups(api);
  const foundOf = (user: Attributes): Found => observed(user, attributes);
  async function* accounts(): AsyncGenerator<Found[]> {
    for await (const users of api.allUsers()) yield users.map(foundOf);
  }
  return {
    groups,
    get: (id) => api.find(segments`/users/${id}`).then((user) => user && foundOf(user)),
    search: (keys) => searchOkta(api, keys, foundOf),
    list: (withGroups) => (withGroups ? withMemberships(accounts(), groups) : accounts()),
    async create({ values }) {
      const call = { query: { activate: 'false' }, body: { profile: mergePatch({}, values) } };
      return foundOf(recordIn((await api.call('POST', '/users', call)).body));
    },
    update: ({ targetId }, profile) =>
      api.call('POST', segments`/users/${targetId}`, { body: { profile }, repeatable: true }),
    async setEnabled({ targetId, record }, enabled, { hasLeft }) {
      const step = lifecycleStep(textIn(record, 'status'), enabled, hasLeft);
      if (step === null) return;
      await api.call('POST', segments`/users/${targetId}/lifecycle/${step}`);
      record.status = STATUS_AFTER[step];
    },
    async delete({ targetId, record }) {
      const send = (): Promise<unknown> => api.call('DELETE', segments`/users/${targetId}`, { accept: [404] });
      // A DELETE only deactivates a user who is not deactivated yet.
      if (record.status !== 'DEPROVISIONED') await send();
      await send();
    },
    endSessions: ({ targetId }) =>
      api.call('DELETE', segments`/users/${targetId}/sessions`, { query: { oauthTokens: 'true' }, accept: [404] }),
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
  abilities: () => ({
    lists: true,
    groups: true,
    updates: true,
    deletes: true,
    endsSessions: true,
    misreadsState: false,
    lag: 0,
    limits: [
      "Ending sessions covers Okta's own sessions and OAuth tokens. An application's own session lasts until the application ends it.",
      'Admin roles, applications that are assigned to a user directly, and groups that are built in or imported from another system are neither read nor removed.',
      "Okta's search reads an index, which may lack an account that was made or changed moments before.",
    ],
  }),
  open(config, credentials, { line, attributes }) {
    const api = new OktaApi(config, credentials, line);
    return { test: () => api.get('/users', { limit: '1' }).then(recordsIn), accounts: oktaSystem(api, attributes) };
  },
};
