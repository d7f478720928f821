import { conflict, notFound } from '@tenure/platform/runtime';
import type { Attributes } from '@tenure/rules';
import { MOST_BULK_OPERATIONS } from './bulk';
import { listResponse, MOST_RESULTS, type ScimReply, type ScimRequest } from './protocol/messages';
import { GROUP_TYPE, USER_TYPE } from './protocol/schemas';

const CORE = 'urn:ietf:params:scim:schemas:core:2.0';
const TYPES = [USER_TYPE, GROUP_TYPE];

function serviceProviderConfig(base: string): Attributes {
  return {
    schemas: [`${CORE}:ServiceProviderConfig`],
    patch: { supported: true },
    bulk: { supported: true, maxOperations: MOST_BULK_OPERATIONS, maxPayloadSize: 5 * 1024 * 1024 },
    filter: { supported: true, maxResults: MOST_RESULTS },
    changePassword: { supported: false },
    sort: { supported: true },
    etag: { supported: true },
    authenticationSchemes: [
      {
        type: 'oauthbearertoken',
        name: 'Bearer token',
        description: 'A token from POST /admin/scim/tokens.',
        primary: true,
      },
    ],
    meta: { resourceType: 'ServiceProviderConfig', location: `${base}/ServiceProviderConfig` },
  };
}

function resourceTypes(base: string): Attributes[] {
  return TYPES.map(({ name, schema: { id }, extensions }) => ({
    schemas: [`${CORE}:ResourceType`],
    id: name,
    name,
    endpoint: `/${name}s`,
    schema: id,
    schemaExtensions: extensions.map((extension) => ({ schema: extension.id, required: false })),
    meta: { resourceType: 'ResourceType', location: `${base}/ResourceTypes/${name}` },
  }));
}

function schemas(base: string): Attributes[] {
  return TYPES.flatMap(({ schema: core, extensions }) => [core, ...extensions]).map((document) => ({
    ...(document as unknown as Attributes),
    meta: { resourceType: 'Schema', location: `${base}/Schemas/${document.id}` },
  }));
}

/** Null if the path is not one of discovery's. */
export function discover({ base, method, path: [name = '', id] }: ScimRequest): ScimReply | null {
  if (!/^(ServiceProviderConfigs?|ResourceTypes|Schemas)$/i.test(name)) return null;
  if (method !== 'GET') throw conflict('method_not_allowed', 'This can only be read.');
  if (/^Service/i.test(name)) return { status: 200, body: serviceProviderConfig(base) };
  const all = /^Schemas/i.test(name) ? schemas(base) : resourceTypes(base);
  if (id === undefined) return listResponse(all);
  const body = all.find((each) => each.id === id);
  if (body === undefined) throw notFound('resource');
  return { status: 200, body };
}
