import { Text, Url } from '@tenure/platform/http';
import { mergePatch, valueAt, type Attributes, type Json } from '@tenure/rules';
import type { AccountSystem, Found } from '../account-system';
import type { ConnectorType } from '../connector';
import { linkedPages, optionalText, recordIn, recordsIn, textIn } from '../http/answers';
import { authorizerOf, HttpCredentials } from '../http/http-credentials';
import { RemoteApi, segments, type Reply } from '../http/remote-api';
import { stepwise } from '../stepwise';
import { differing, nestedValues } from '../templates';

class KratosConfig {
  @Url({ description: 'Of the admin API.' }) base_url!: string;
  @Text({ optional: true }) schema_id: string = 'default';
  @Text({ optional: true, description: 'The trait by which people sign in.' }) identifier_trait: string = 'email';
}

function kratosSystem(api: RemoteApi, { schema_id, identifier_trait }: KratosConfig): AccountSystem {
  const foundOf = (identity: Attributes): Found => ({
    accountId: textIn(identity, 'id'),
    name: optionalText(valueAt(identity.traits, identifier_trait.split('.'))),
    enabled: identity.state !== 'inactive',
    values: recordIn(identity.traits),
  });
  const replace = ({ accountId }: Found, path: string, value: Json): Promise<Reply> =>
    api.call('PATCH', segments`/admin/identities/${accountId}`, { body: [{ op: 'replace', path, value }] });
  return {
    test: () => api.get('/admin/identities', { page_size: '1' }).then(recordsIn),
    get: (id) => api.find(segments`/admin/identities/${id}`).then((identity) => identity && foundOf(identity)),
    find: async (name) => recordsIn(await api.get('/admin/identities', { credentials_identifier: name })).map(foundOf),
    async create({ values, state }) {
      const body = { schema_id, traits: nestedValues(values), state: state === 'enabled' ? 'active' : 'inactive' };
      return foundOf(recordIn((await api.call('POST', '/admin/identities', { body })).body));
    },
    async update(found, { values }) {
      const changes = differing(values, (name) => valueAt(found.values, name.split('.')));
      if (Object.keys(changes).length > 0)
        await replace(found, '/traits', mergePatch(found.values, nestedValues(changes)));
    },
    setEnabled: (found, enabled) => replace(found, '/state', enabled ? 'active' : 'inactive'),
    delete: ({ accountId }) => api.call('DELETE', segments`/admin/identities/${accountId}`, { accept: [404] }),
    // Stored sessions would come back to life with the identity. It answers 404 when there are none.
    endSessions: (id) => api.call('DELETE', segments`/admin/identities/${id}/sessions`, { accept: [404] }),
    async *list() {
      for await (const identities of linkedPages(api, '/admin/identities', { page_size: '250' }))
        yield identities.map(foundOf);
    },
  };
}

export const kratosConnector: ConnectorType<KratosConfig, HttpCredentials> = {
  description: "Ory Kratos's identities and sessions",
  config: KratosConfig,
  credentials: HttpCredentials,
  mapping: ({ identifier_trait }) => ({ [identifier_trait]: '{{email}}' }),
  open: (config, credentials, { line }) =>
    stepwise(kratosSystem(new RemoteApi(line, config.base_url, authorizerOf(credentials, line)), config)),
};
