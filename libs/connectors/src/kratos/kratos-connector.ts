import { Text, Url } from '@tenure/platform/http';
import { isObject, mergePatch, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType } from '../connector';
import { AccountSearch, distinctKeys } from '../http/account-search';
import { fullName, linkedPages, optionalText, recordIn, recordsIn, textIn, textsAmong } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { RemoteApi, segments, type Reply } from '../http/remote-api';
import { nestedChanges, nestedValues, valuesBy } from '../templates';

class KratosConfig {
  @Url({ description: 'Of the admin API.' }) base_url!: string;
  @Text({ optional: true }) schema_id: string = 'default';
  @Text({ optional: true, description: 'The trait by which people sign in.' }) identifier_trait: string = 'email';
  @Text({ optional: true, description: 'The trait that holds the employee number, if any does.' })
  employee_number_trait?: string;
}

/** Each schema has its own traits. These are the ones of Ory's presets, and their usual variants. */
function displayNameIn({ name, display_name, first_name, last_name }: Attributes): string | null {
  return (
    fullName(display_name) ??
    (isObject(name) ? fullName(name.first, name.last) : fullName(name)) ??
    fullName(first_name, last_name)
  );
}

function observed(identity: Attributes, config: KratosConfig, attributes: string[]): Found {
  const traits = recordIn(identity.traits);
  const trait = (path: string): Json => valueAt(traits, path.split('.'));
  const name = optionalText(trait(config.identifier_trait));
  const contacts = ['verifiable_addresses', 'recovery_addresses'].map((list) => valueAt(identity, [list, 'value']));
  return {
    targetId: textIn(identity, 'id'),
    name,
    displayName: displayNameIn(traits),
    employeeNumber: (config.employee_number_trait && optionalText(trait(config.employee_number_trait))) || null,
    // A verifiable address may also be a telephone number.
    addresses: textsAmong(name, traits.email, traits.emails, ...contacts).filter((text) => text.includes('@')),
    enabled: identity.state !== 'inactive',
    values: valuesBy(attributes, trait),
    record: traits,
  };
}

function kratosSystem(api: RemoteApi, config: KratosConfig, attributes: string[]): AccountSystem {
  const foundOf = (identity: Attributes): Found => observed(identity, config, attributes);
  const replace = ({ targetId }: Found, path: string, value: Json): Promise<Reply> =>
    api.call('PATCH', segments`/admin/identities/${targetId}`, { body: [{ op: 'replace', path, value }] });
  const signingInAs = async (identifier: string): Promise<Found[]> =>
    recordsIn(await api.get('/admin/identities', { credentials_identifier: identifier })).map(foundOf);
  return {
    get: (id) => api.find(segments`/admin/identities/${id}`).then((identity) => identity && foundOf(identity)),
    async search({ ids, addresses, names }) {
      const [search, ownNames] = [new AccountSearch(), distinctKeys(names)];
      await search.ask(ownNames, signingInAs);
      await search.tryAsking(distinctKeys(names, addresses, ids).slice(ownNames.length), signingInAs);
      // Kratos cannot be asked about any other trait.
      return search.result(false);
    },
    async *list() {
      for await (const identities of linkedPages(api, '/admin/identities', { page_size: '250' }))
        yield identities.map(foundOf);
    },
    async create({ values, enabled }) {
      const body = { schema_id: config.schema_id, traits: nestedValues(values), state: stateOf(enabled) };
      return foundOf(recordIn((await api.call('POST', '/admin/identities', { body })).body));
    },
    update: (found, changes) => replace(found, '/traits', mergePatch(found.record, nestedChanges(changes))),
    setEnabled: (found, enabled) => replace(found, '/state', stateOf(enabled)),
    delete: ({ targetId }) => api.call('DELETE', segments`/admin/identities/${targetId}`, { accept: [404] }),
    // Stored sessions would come back to life with the identity. It answers 404 when there are none.
    endSessions: ({ targetId }) =>
      api.call('DELETE', segments`/admin/identities/${targetId}/sessions`, { accept: [404] }),
  };
}

function stateOf(enabled: boolean): string {
  return enabled ? 'active' : 'inactive';
}

export const kratosConnector: ConnectorType<KratosConfig, HttpCredentials> = {
  description: "Ory Kratos's identities and sessions",
  config: KratosConfig,
  credentials: HttpCredentials,
  mapping: ({ identifier_trait }) => ({ [identifier_trait]: '{{email}}' }),
  abilities: ({ employee_number_trait }) => ({
    lists: true,
    groups: false,
    updates: true,
    deletes: true,
    endsSessions: true,
    misreadsState: false,
    lag: 0,
    limits: [
      'Tokens that Ory Hydra or an application has issued are not revoked.',
      ...(employee_number_trait ? [] : ['No trait is set for the employee number, so accounts are not found by it.']),
    ],
  }),
  open(config, credentials, { line, attributes }) {
    const api = new RemoteApi(line, config.base_url, authorizerOf(credentials, line));
    return {
      test: () => api.get('/admin/identities', { page_size: '1' }).then(recordsIn),
      accounts: kratosSystem(api, config, attributes),
    };
  },
};
