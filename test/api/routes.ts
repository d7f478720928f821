import { randomUUID } from 'node:crypto';

function exampleOf(schema, document) {
  if (schema.$ref) return exampleOf(document.components.schemas[schema.$ref.split('/').at(-1)], document);
  if (schema.type === 'array') return [exampleOf(schema.items, document)];
  if (schema.type === 'object')
    return Object.fromEntries(
      (schema.required ?? []).map((name) => [name, exampleOf(schema.properties[name], document)]),
    );
  return (
    schema.example ??
    schema.enum?.at(-1) ??
    schema.minimum ??
    { uuid: randomUUID(), email: 'a@example.com' }[schema.format] ??
    (schema.type === 'boolean' || 'text')
  );
}

/** Each route of an OpenAPI document, with the least body that its schema allows. */
export function routesOf(document) {
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { requestBody, parameters, 'x-permission': needs }]) => {
      const body = requestBody?.content['application/json']?.schema;
      return {
        method: method.toUpperCase(),
        path,
        needs,
        example: body && exampleOf(body, document),
        fields: body ? Object.keys(document.components.schemas[body.$ref.split('/').at(-1)].properties) : [],
        query: parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => name),
      };
    }),
  );
}

/** It is never run. */
export const IDLE_DIRECTORY = {
  name: 'Staff',
  provider: 'okta',
  enabled: false,
  config: { base_url: 'http://127.0.0.1:1' },
  credentials: { token: 'made-up' },
};
export const IDLE_TARGET = { type: 'scim', config: IDLE_DIRECTORY.config, credentials: { type: 'none' } };
