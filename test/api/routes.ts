/** With each reference replaced by what it names. */
function resolved(schema, document) {
  const { $ref, allOf, properties, items } = schema;
  if ($ref) return resolved(document.components.schemas[$ref.split('/').at(-1)], document);
  if (allOf) return resolved(allOf[0], document);
  if (items) return { ...schema, items: resolved(items, document) };
  if (!properties) return schema;
  const members = Object.entries(properties).map(([name, inner]) => [name, resolved(inner, document)]);
  return { ...schema, properties: Object.fromEntries(members) };
}

/** Each route of an OpenAPI document, with the schemas of its body and its query. */
export function routesOf(document) {
  return Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, { requestBody, parameters, 'x-permission': needs, 'x-scopes': scopes }]) => {
      const body = requestBody?.content['application/json']?.schema;
      return {
        name: `${method.toUpperCase()} ${path}`,
        method: method.toUpperCase(),
        path,
        needs,
        scopes,
        placeholders: parameters.filter((parameter) => parameter.in === 'path').map(({ name }) => name),
        body: body && resolved(body, document),
        query: parameters.filter((parameter) => parameter.in === 'query'),
      };
    }),
  );
}

/** Reads, changes, actions that take no input, deletions of parts and then of wholes, and last the tenant's own rules. */
export function inOrderOfUse(routes) {
  const turnOf = ({ name, method, path, body, query }) => {
    if (/^PATCH \/(tenant|auth\/policy|governance\/settings)$/.test(name)) return 100;
    if (method === 'DELETE') return 50 - path.split('/').length;
    return method === 'GET' ? 0 : body || query.length > 0 ? 1 : 2;
  };
  return routes.toSorted((a, b) => turnOf(a) - turnOf(b));
}

export function innerSchema(schema, key) {
  return schema.items ?? schema.properties?.[key] ?? {};
}

/** Every place in a value, at any depth: those that its schema names, and those that only the example has. */
export function placesIn(schema, example, at = []) {
  const keys = new Set([
    ...(schema.items ? ['0'] : Object.keys(schema.properties ?? {})),
    ...Object.keys(typeof example === 'object' ? example : {}),
  ]);
  return [
    { at, schema, name: at.findLast((key) => !/^\d+$/.test(key)) },
    ...[...keys].flatMap((key) => placesIn(innerSchema(schema, key), example?.[key], [...at, key])),
  ];
}
