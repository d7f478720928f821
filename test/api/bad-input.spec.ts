import { randomUUID } from 'node:crypto';
import fc from 'fast-check';
import { Api, BOOTSTRAP_TOKEN, Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';
import { IDLE_DIRECTORY, IDLE_TARGET, routesOf } from './routes';

const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const ODD_JSON = [
  'null',
  'true',
  '-1',
  '1e400',
  '0.5',
  '""',
  '"\\u0000"',
  '"\\ud800"',
  `"${'x'.repeat(70_000)}"`,
  '[]',
  '[null]',
  '[[1]]',
  '{}',
  '{"__proto__":{"a":1}}',
  '{"constructor":1}',
  '{"toString":1}',
  '{"a":"\\u0000"}',
  nested(20_000),
  '"9999-12-31T23:59:59-23:00"',
];
const ODD_TEXT = [
  '',
  '%00',
  '%ff',
  '-1',
  '1e9',
  '99999999999999999999',
  '2027-02-30',
  '9999-12-31',
  "'%3B--",
  'a&NAME=b',
];
let tenant;

beforeAll(async () => {
  tenant = await Tenant.provision(embedded.url);
});

it('answers no odd value in any field or query parameter of any route with a 5xx', async () => {
  const policy = await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  const real = {
    users: (await tenant.user()).id,
    'birthright-policies': policy.id,
    configs: (await tenant.post('/governance/lifecycle/configs', { name: 'Staff' })).id,
    scheduled: (
      await tenant.post('/governance/lifecycle/scheduled', {
        object_id: (await tenant.user()).id,
        target_state: 'suspended',
        scheduled_at: '2999-01-01',
      })
    ).id,
    applications: tenant.applications.get('crm'),
    entitlements: tenant.entitlements.get('crm/agent'),
    groups: (await tenant.group('Staff')).id,
    roles: (await tenant.role('Reader', ['wiki/read'])).id,
    'sod-rules': (await tenant.separate('ledger/enter', 'ledger/approve')).id,
    nhi: (await tenant.machine('agent', 'Helper', await tenant.user())).id,
    directories: (await tenant.post('/directories', IDLE_DIRECTORY)).id,
    connectors: (await tenant.connect('crm', IDLE_TARGET, { enabled: false })).id,
    tools: (await tenant.post('/nhi/tools', { name: 'search' })).id,
  };
  real.assignments = real.users;
  const system = new Api(embedded.url, BOOTSTRAP_TOKEN);
  const faults = [];
  let calls = 0;
  for (const { method, path, needs, example, fields, query } of routesOf(await tenant.get('/openapi.json'))) {
    const url = path.replaceAll(/([\w-]+)\/{\w+}/g, (_, name) => `${name}/${real[name] ?? randomUUID()}`);
    const attempts = [
      ...fields.flatMap((field) =>
        ODD_JSON.map((odd) => [url, JSON.stringify({ ...example, [field]: '@' }).replace('"@"', () => odd)]),
      ),
      ...(example ? ODD_JSON.map((odd) => [url, odd]) : []),
      ...query.flatMap((name) => ODD_TEXT.map((odd) => [`${url}?${name}=${odd.replace('NAME', name)}`, undefined])),
    ];
    for (const field of fields)
      attempts.push(
        ...fc
          .sample(fc.json({ stringUnit: 'binary' }), { seed: calls, numRuns: 2 })
          .map((odd) => [url, JSON.stringify({ ...example, [field]: '@' }).replace('"@"', () => odd)]),
      );
    const waiting = attempts.values();
    const client = async () => {
      for (const [target, body] of waiting) {
        const { status } = await (needs === 'tenants:provision' ? system : tenant).call(method, target, body);
        calls++;
        if (status >= 500) faults.push(`${method} ${target} ${body?.slice(0, 200)}`);
      }
    };
    await Promise.all([client(), client(), client(), client()]);
  }
  expect(faults).toEqual([]);
  expect(calls).toBeGreaterThan(1500);
}, 300_000);

it.each(
  [
    ['/users', { email: 'not an address' }, 'email'],
    ['/users', {}, 'email'],
    ['/users', { email: 'a@example.com', atributes: {} }, 'atributes'],
    ['/users', `{"email":"a@example.com","attributes":${nested(17)}}`, 'attributes'],
    [
      '/users',
      { email: 'a@example.com', attributes: Object.fromEntries(Array.from({ length: 501 }, (_, n) => [n, n])) },
      'attributes',
    ],
    ['/users', { email: 'a@example.com', attributes: { text: 'x'.repeat(66_000) } }, 'attributes'],
    ['/users', '{"email":', 'body'],
    ['/users/7/transitions', { target_state: 'active' }, 'id'],
    ['/hr-events', { events: Array(1001).fill({}) }, 'events'],
    ['/governance/entitlements', { name: 'x', application_id: randomUUID() }, 'application_id'],
    [
      '/governance/lifecycle-events',
      { user_id: randomUUID(), event_type: 'mover', attributes_after: {} },
      'attributes_before',
    ],
    ...[
      [{ conditions: [] }, 'conditions'],
      [{ conditions: {} }, 'conditions'],
      [{ conditions: [{ attribute: 'a', operator: 'like', value: 'x' }] }, 'conditions[0].operator'],
      [{ conditions: [{ attribute: 'a', operator: 'in', value: 'x' }] }, 'conditions[0].value'],
      [{ conditions: [{ attribute: 'a', operator: 'equals' }] }, 'conditions[0].value'],
      [{ conditions: [{ attribute: 'a', operator: 'exists', value: false }] }, 'conditions[0].value'],
      [{ grace_period_days: 366 }, 'grace_period_days'],
      [{ priority: 2 ** 31 }, 'priority'],
      [{}, 'entitlement_ids'],
    ].map(([change, field]) => [
      '/governance/birthright-policies',
      { name: 'P', conditions: { a: 1 }, entitlement_ids: [randomUUID()], ...change },
      field,
    ]),
  ].map(([path, body, field]) => ({ path, body, field })),
)('names $field in a 400 from $path', async ({ path, body, field }) => {
  const response = await tenant.call('POST', path, body);
  expect(response.headers.get('content-type')).toContain('application/problem+json');
  expect(response.body).toMatchObject({
    status: 400,
    code: 'invalid_input',
    errors: [{ field, message: expect.any(String) }],
  });
});

it('answers with a problem document also where no handler is reached', async () => {
  expect((await tenant.call('POST', '/users', `"${'x'.repeat(6 * 1024 * 1024)}"`)).body).toMatchObject({
    status: 413,
    code: 'body_too_large',
  });
  expect((await tenant.call('GET', '/nowhere')).body).toMatchObject({ status: 404, code: 'not_found' });
  expect((await tenant.call('GET', '/users/%zz')).body).toMatchObject({ status: 400, code: 'bad_request' });
  expect((await tenant.call('GET', '/users?limit=1001')).body.errors[0].field).toBe('limit');
});

it("keeps users' text as text", async () => {
  const display_name = `O'Neil, (Pat)* "100%" \\ _ $1 ?`;
  const user = await tenant.user(
    { constructor: display_name, 'a.b': [display_name] },
    { display_name, external_id: "1'; --" },
  );
  expect(user).toMatchObject({ display_name, attributes: { constructor: display_name, 'a.b': [display_name] } });
  expect((await tenant.get(`/users?q=${encodeURIComponent('"100%" \\ _')}`)).items).toEqual([user]);
  expect(await tenant.person("1'; --")).toEqual(user);
});
