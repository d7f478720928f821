/**
 * What clients of an OpenAPI and an AsyncAPI document may rely on, as lines. None of the `kept` may go, such as a route, a field
 * or a value that is accepted. None of the `spared` may come, such as a new required input, or a null in an answer.
 */
export function promisesOf(openapi, asyncapi) {
  const [kept, spared] = [new Set(), new Set()];
  const walk = (given, where, inbound) => {
    const schema = given?.$ref ? openapi.components.schemas[given.$ref.split('/').at(-1)] : given;
    if (!schema) return;
    const types = [schema.type ?? [], schema.nullable ? 'null' : []].flat();
    kept.add(where);
    for (const type of types) (inbound ? kept : spared).add(`${where}: ${type}`);
    for (const value of inbound ? (schema.enum ?? []) : []) kept.add(`${where}: ${value}`);
    for (const limit of inbound ? ['minimum', 'maximum', 'minLength', 'maxLength', 'minItems', 'maxItems'] : [])
      if (limit in schema) spared.add(`${where}: ${limit} ${schema[limit]}`);
    if (inbound && schema.enum) spared.add(`${where}: only some values`);
    for (const name of schema.required ?? []) (inbound ? spared : kept).add(`${where}: needs ${name}`);
    for (const [name, inner] of Object.entries(schema.properties ?? {})) walk(inner, `${where}.${name}`, inbound);
    for (const inner of schema.oneOf ?? schema.allOf ?? []) walk(inner, where, inbound);
    walk(schema.items, `${where}[]`, inbound);
  };
  for (const [path, methods] of Object.entries(openapi.paths)) {
    for (const [method, { parameters, requestBody, responses, 'x-permission': needs }] of Object.entries(methods)) {
      const route = `${method.toUpperCase()} ${path}`;
      const query = parameters.filter((parameter) => parameter.in === 'query');
      kept.add(`${route} for ${needs}`);
      walk(
        {
          properties: Object.fromEntries(query.map(({ name, schema }) => [name, schema])),
          required: query.filter(({ required }) => required).map(({ name }) => name),
        },
        `${route} query`,
        true,
      );
      walk(requestBody?.content['application/json']?.schema, `${route} body`, true);
      for (const [status, { content }] of Object.entries(responses))
        walk(content?.['application/json']?.schema, `${route} ${status}`, false);
    }
  }
  for (const [
    name,
    {
      address,
      messages: { record },
    },
  ] of Object.entries(asyncapi.channels)) {
    for (const part of ['payload', 'headers'])
      walk(record[part], `${address} ${part}`, asyncapi.operations[name].action === 'receive');
  }
  return { kept: [...kept], spared: [...spared] };
}

function isLooser(line, before) {
  const [, start, number] = /^(.*: (?:min|max)\w+ )(\S+)$/.exec(line) ?? [];
  const old = start && before.find((each) => each.startsWith(start))?.slice(start.length);
  return Boolean(old) && Number(number) > Number(old) === start.includes(': max');
}

export function breaksBetween(before, after) {
  const [known, kept, spared] = [new Set(before.kept), new Set(after.kept), new Set(before.spared)];
  return [
    ...before.kept.filter((line) => !kept.has(line)).map((line) => `gone: ${line}`),
    ...after.spared
      .filter((line) => !spared.has(line) && known.has(line.split(': ')[0]) && !isLooser(line, before.spared))
      .map((line) => `new: ${line}`),
  ];
}
