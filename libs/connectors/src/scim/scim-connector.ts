import { newId } from '@tenure/platform/runtime';
import { mergePatch, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType } from '../connector';
import { optionalText, recordIn, textIn } from '../http/answers';
import { HttpCredentials } from '../http/http-credentials';
import { segments } from '../http/remote-api';
import { stepwise } from '../stepwise';
import { differing, nestedValues } from '../templates';
import { SCIM_CORE, ScimApi, ScimConfig } from './scim-api';
import { ScimGroupSystem } from './scim-groups';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

function split(name: string): string[] {
  const colon = name.lastIndexOf(':');
  return [...(colon === -1 ? [] : [name.slice(0, colon)]), ...name.slice(colon + 1).split('.')];
}

/** An address or a number is mapped as plain text, and sent as the one for work. */
function inScimForm(values: Attributes): Attributes {
  const entries = Object.entries(values).map(([name, value]): [string, Json] => [
    name,
    ['emails', 'phoneNumbers'].includes(name) && typeof value === 'string'
      ? [{ value, type: 'work', primary: true }]
      : value,
  ]);
  return Object.fromEntries(entries);
}

function withSchemas(user: Attributes): Attributes {
  return { ...user, schemas: [`${SCIM_CORE}:User`, ...Object.keys(user).filter((name) => name.startsWith('urn:'))] };
}

/** A user that does not say `active` cannot be shown to be disabled. */
function foundOf(user: Attributes): Found {
  const enabled = !(
    user.active === false ||
    (typeof user.active === 'string' && user.active.toLowerCase() === 'false')
  );
  return { accountId: textIn(user, 'id'), name: optionalText(user.userName) ?? '', enabled, values: user };
}

function scimSystem(api: ScimApi, groups: ScimGroupSystem): AccountSystem {
  const change = async (found: Found, changes: Attributes): Promise<void> => {
    const path = segments`/Users/${found.accountId}`;
    const operations = Object.entries(changes).map(([name, value]) => ({ op: 'replace', path: name, value }));
    const { meta, groups: own, ...whole } = (found.values = mergePatch(found.values, nestedValues(changes, split)));
    if (operations.length > 0)
      await api.change(path, operations, {
        put: () => api.call('PUT', path, { body: withSchemas(whole) }),
        putIsSafe: true,
      });
  };
  async function* accounts(): AsyncGenerator<Found[]> {
    for await (const users of api.pages('/Users')) yield users.map(foundOf);
  }
  return {
    groups,
    test: () => api.search('/Users', 'userName', newId()),
    get: (id) => api.find(segments`/Users/${id}`).then((user) => user && foundOf(user)),
    find: async (name) => (await api.search('/Users', 'userName', name)).map(foundOf),
    async create({ values, state }) {
      const user = withSchemas({ ...nestedValues(inScimForm(values), split), active: state === 'enabled' });
      return foundOf({ ...user, ...recordIn((await api.call('POST', '/Users', { body: user })).body) });
    },
    update: (found, { values }) =>
      change(
        found,
        differing(inScimForm(values), (name) => valueAt(found.values, split(name))),
      ),
    setEnabled: (found, active) => change(found, { active }),
    delete: ({ accountId }) => api.call('DELETE', segments`/Users/${accountId}`, { accept: [404] }),
    list: () => groups.withGroups(accounts()),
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
  open(config, credentials, host) {
    const api = new ScimApi(config, credentials, host);
    return stepwise(scimSystem(api, new ScimGroupSystem(api, host)), host.notes);
  },
};
