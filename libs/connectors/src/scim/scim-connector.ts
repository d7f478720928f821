import { newId, unique } from '@tenure/platform/runtime';
import { comparable, type Attributes } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorHost, ConnectorType } from '../connector';
import { AccountSearch, distinctKeys } from '../http/account-search';
import { fullName, optionalText, recordIn } from '../http/answers';
import { HttpCredentials } from '../http/http-credentials';
import { segments } from '../http/remote-api';
import { valuesBy } from '../templates';
import { ScimApi, ScimConfig } from './scim-api';
import {
  changedUser,
  ENTERPRISE,
  fieldOf,
  inMappedForm,
  isActive,
  plainTexts,
  readAttribute,
  textOf,
  wholeUser,
} from './scim-attributes';
import { ScimGroupSystem } from './scim-groups';

/** A user that does not say `active` cannot be shown to be disabled. */
function observed(user: Attributes, attributes: string[]): Found {
  const name = fieldOf(user, 'name');
  return {
    targetId: textOf(user, 'id'),
    name: fullName(fieldOf(user, 'userName')),
    displayName:
      fullName(fieldOf(user, 'displayName')) ??
      fullName(fieldOf(name, 'formatted')) ??
      fullName(fieldOf(name, 'givenName'), fieldOf(name, 'familyName')),
    employeeNumber: optionalText(fieldOf(fieldOf(user, ENTERPRISE), 'employeeNumber')) || null,
    externalId: optionalText(fieldOf(user, 'externalId')) || null,
    addresses: unique(plainTexts(fieldOf(user, 'emails'))),
    enabled: isActive(user),
    values: valuesBy(attributes, (path) => readAttribute(user, path)),
    record: user,
  };
}

function scimSystem(api: ScimApi, host: ConnectorHost): AccountSystem {
  const groups = new ScimGroupSystem(api, host);
  // No target gives a password back.
  const readable = host.attributes.filter((path) => path.toLowerCase() !== 'password');
  const foundOf = (user: Attributes): Found => observed(user, readable);

  const change = async (found: Found, changes: Attributes): Promise<void> => {
    const path = segments`/Users/${found.targetId}`;
    const { user, operations } = changedUser(found.record, changes);
    if (operations.length === 0) return;
    await api.change(path, operations, {
      put: () => api.call('PUT', path, { body: wholeUser(user) }),
      putIsSafe: true,
    });
    // A later PUT must not take this change back.
    found.record = user;
  };

  const withAddress = async (address: string): Promise<Found[]> => {
    const { notes } = host;
    if (notes.filtersAddresses === false) return [];
    const { status, found } = await api.trySearch('/Users', 'emails.value', address);
    const accounts = found?.map(foundOf) ?? [];
    const hasIt = ({ addresses }: Found): boolean => addresses.some((own) => comparable(own) === comparable(address));
    const wasHeeded = found !== null && (accounts.length === 0 || accounts.some(hasIt));
    // A 500 may be a passing fault, so it settles nothing.
    if (status !== 500) notes.filtersAddresses ??= wasHeeded;
    return accounts;
  };

  async function* accounts(): AsyncGenerator<Found[]> {
    for await (const users of api.pages('/Users')) yield users.map(foundOf);
  }

  return {
    groups,
    get: (id) => api.find(segments`/Users/${id}`).then((user) => user && foundOf(user)),
    async search({ names, addresses }) {
      const search = new AccountSearch();
      const named = async (name: string): Promise<Found[]> =>
        (await api.search('/Users', 'userName', name)).map(foundOf);
      await search.ask(unique(names), named);
      await search.tryAsking(
        unique(addresses).filter((address) => !names.includes(address)),
        named,
      );
      await search.tryAsking(distinctKeys(addresses), withAddress);
      return search.result(false);
    },
    list: (withGroups) => (withGroups ? groups.withGroups(accounts()) : accounts()),
    async create({ values, enabled }) {
      const user = wholeUser(changedUser({}, { ...values, active: enabled }).user);
      return foundOf({ ...user, ...recordIn((await api.call('POST', '/Users', { body: user })).body) });
    },
    update: change,
    setEnabled: (found, active) => change(found, { active }),
    delete: ({ targetId }) => api.call('DELETE', segments`/Users/${targetId}`, { accept: [404] }),
  };
}

export const scimConnector: ConnectorType<ScimConfig, HttpCredentials> = {
  description: 'Users and groups of a SCIM 2.0 service',
  config: ScimConfig,
  credentials: HttpCredentials,
  mapping: () => ({
    userName: '{{email | external_id | id}}',
    externalId: '{{external_id | id}}',
    displayName: '{{display_name}}',
    emails: '{{email}}',
    'name.givenName': '{{attributes.first_name}}',
    'name.familyName': '{{attributes.last_name}}',
    title: '{{attributes.job_title}}',
    [`${ENTERPRISE}:department`]: '{{attributes.department}}',
  }),
  abilities: () => ({
    lists: true,
    groups: true,
    updates: true,
    deletes: true,
    endsSessions: false,
    misreadsState: false,
    lag: 0,
    limits: [
      'SCIM cannot end sessions or revoke tokens. Whether disabling an account ends them is up to the application.',
      'Accounts that the application does not show through SCIM, such as local administrators, are not seen.',
    ],
  }),
  normalise: (values) => valuesBy(Object.keys(values), (path) => inMappedForm(path, values[path] ?? null)),
  open(config, credentials, host) {
    const api = new ScimApi(config, credentials, host);
    return { test: () => api.search('/Users', 'userName', newId()), accounts: scimSystem(api, host) };
  },
};
