import { randomUUID } from 'node:crypto';
import { Deployment, Tenant } from '@tenure/platform/testing';
import { embedded, LONG_RUN, postgres, suiteStack } from '../servers';
import { nested, ODD_SEGMENTS, OddValues } from './odd-values';
import { inOrderOfUse, placesIn, routesOf } from './routes';
import { SCIM_QUERY, scimRequests } from './scim-requests';
import { StockedTenant } from './stocked-tenant';

/** A batch, an operation or a SCIM bulk reports a crash inside an answer that went well. */
const CRASH = /internal_error|Tenure failed/;

/**
 * What a request that is accepted uses up, so that the next would be refused before its odd value counts.
 * An operation that one of these starts is waited for.
 */
const USES_UP = {
  'POST /governance/sod-rules': ['other-entitlements'],
  'POST /governance/lifecycle/configs/{id}/transitions': ['states'],
  'POST /users/{id}/transitions': ['users'],
  'POST /nhi/{id}/transitions': ['nhi'],
  'POST /governance/lifecycle/scheduled': ['users'],
  'POST /nhi/{id}/tools/{tool_id}': ['tools'],
  'POST /governance/sod-exemptions': ['users'],
  'PUT /users/{id}/legal-hold': ['users'],
  'POST /directories/{id}/sync': [],
  'POST /connectors/{id}/reconciliation/runs': [],
  'POST /connectors/{id}/reconciliation/discrepancies/fix': ['discrepancies'],
  'POST /connectors/{id}/reconciliation/discrepancies/{discrepancy_id}/ignore': ['discrepancies'],
  'POST /governance/users/{id}/offboarding/attest': ['unconfirmed-leavers'],
  'POST /governance/assignments': ['other-entitlements'],
  'POST /governance/roles/{id}/assignments/{user_id}': ['users'],
  'POST /hr-events/dead-letters/{id}/replay': ['dead-letters'],
  'POST /api/v1/users/{id}/archive': ['users'],
  'POST /governance/access-requests': ['other-entitlements'],
  'POST /governance/access-requests/cart': ['other-entitlements'],
  'POST /governance/access-requests/{id}/approve': ['access-requests'],
  'POST /governance/access-requests/{id}/reject': ['access-requests'],
  'POST /governance/certification-items/decide': ['items'],
  'POST /governance/certification-items/{id}/decide': ['items'],
};

const BEGUN_BY = {
  'POST /auth/factors/totp': '/auth/factors/totp/options',
  'POST /auth/factors/passkeys': '/auth/factors/passkeys/options',
};

/** These want a token, a proof or a held operation, and get a wrong one. Any other accepts the request from which its odd ones are made. */
const NEVER_ACCEPTED = [
  'POST /auth/factors/passkeys',
  'POST /auth/factors/totp',
  'POST /auth/invitation/confirm',
  'POST /auth/magic-link/confirm',
  'POST /auth/mfa/verify',
  'POST /auth/password-reset/confirm',
  'POST /auth/refresh',
  'POST /auth/signup/confirm',
  'POST /operations/{id}/approve',
];

const stack = suiteStack();
let tenant;

beforeAll(async () => {
  tenant = await Tenant.provision(embedded.url);
});

describe('odd values', () => {
  const odd = new OddValues();
  let deployment, stocked, routes, faults;
  let turn = 0;

  // A Tenure of its own, since its log shows what fails after the answer, and the work that it is left with ends with it.
  beforeAll(async () => {
    deployment = await Deployment.start(stack, { postgres });
    stocked = await StockedTenant.stock(deployment.url, stack);
    routes = routesOf(await stocked.get('/openapi.json'));
  });

  beforeEach(() => {
    faults = [];
  });

  function check(request, { status, body }) {
    if (status >= 500 || CRASH.test(JSON.stringify(body))) faults.push(request.slice(0, 600));
  }

  async function call(api, method, path, body = undefined) {
    const answer = await api.call(method, path, body);
    check(`${method} ${path} ${typeof body === 'string' ? body : JSON.stringify(body)}`, answer);
    return answer;
  }

  /** For each place in a body and each odd value, a function that makes such a body afresh. */
  function oddBodies(schema, example) {
    return placesIn(schema, example()).flatMap((place) => {
      let valid;
      stocked.changed(schema, example(), place.at, (value) => (valid = value));
      return odd
        .inBody(place, valid)
        .map(
          (value) => () =>
            JSON.stringify(stocked.changed(schema, example(), place.at, () => '@')).replace('"@"', () => value),
        );
    });
  }

  /** Only the long run makes every attempt. */
  async function inTurn(attempts, clients, attempt) {
    const waiting = attempts.filter(() => LONG_RUN || ++turn % 2 === 0).values();
    const client = async () => {
      for (const each of waiting) await attempt(each);
    };
    await Promise.all(Array.from({ length: clients }, client));
  }

  const errorsLogged = () =>
    deployment.processes
      .get('all')
      .stderr.split('\n')
      .filter((line) => line.includes('"level":"error"'));

  it('crash nothing in a SCIM path, query, resource, patch, search or bulk', async () => {
    const scim = await stocked.scim();
    const refused = [];
    for (const [method, path, example] of await scimRequests(scim)) {
      const attempts = example
        ? oddBodies({}, example).map((body) => () => [path, body()])
        : SCIM_QUERY.flatMap((parameter) =>
            odd.inQuery(parameter).map((value) => () => [`${path}?${parameter.name}=${value}`]),
          );
      for (const segment of ODD_SEGMENTS) attempts.push(() => [path.replace(/[^/]+$/, segment), example?.()]);
      await inTurn(attempts, 4, (attempt) => call(scim, method, ...attempt()));
      const { status, body } = await call(scim, method, path, example?.());
      if (status >= 300 || body.Operations?.some((result) => result.status >= 300))
        refused.push(`${method} ${path} ${JSON.stringify(body)}`);
    }
    expect({ faults, refused, logged: errorsLogged() }).toEqual({ faults: [], refused: [], logged: [] });
  }, 300_000);

  it('crash nothing in the path, the query or any part of the body of any route', async () => {
    const refused = [];
    for (const route of inOrderOfUse(routes)) {
      const { name, method } = route;
      const attempt = async ({ given, body = () => stocked.bodyOf(route) }) => {
        if (name in BEGUN_BY) await stocked.session.post(BEGUN_BY[name]);
        const { status, body: answer } = await call(
          stocked.callerOf(route),
          method,
          stocked.pathOf(route, given),
          body(),
        );
        if (status < 300) await stocked.renew(...(USES_UP[name] ?? []));
        if (status === 202 && name in USES_UP) await stocked.finished(answer.id);
        return status;
      };
      const attempts = [
        ...route.placeholders.flatMap((each) => ODD_SEGMENTS.map((value) => ({ given: { [each]: value } }))),
        ...route.query.flatMap((each) => odd.inQuery(each).map((value) => ({ given: { [each.name]: value } }))),
        ...(route.body ? oddBodies(route.body, () => stocked.bodyOf(route)).map((body) => ({ body })) : []),
      ];
      // One handler answers both PUT and PATCH.
      const isTwin = method === 'PUT' && routes.some((each) => each.name === `PATCH ${route.path}`);
      await stocked.renew(...(USES_UP[name] ?? []));
      if (stocked.callerOf(route) === stocked.session && (await stocked.session.call('GET', '/auth/me')).status === 401)
        await stocked.renew('signers', 'sessions', 'factors', 'api-keys');
      await inTurn(isTwin ? attempts.filter((_, n) => n % 5 === 0) : attempts, name in USES_UP ? 1 : 4, attempt);
      if (!route.body && route.query.length === 0) check(name, await stocked.use(route));
      else if ((await attempt({})) >= 300) refused.push(name);
    }
    expect({ faults, logged: errorsLogged() }).toEqual({ faults: [], logged: [] });
    expect(refused.sort()).toEqual(NEVER_ACCEPTED.toSorted());
  }, 300_000);

  it('crash no later work and no list, where they were accepted', async () => {
    for (const { id } of await stocked.all('/operations?status=running')) await stocked.finished(id);
    for (const route of routes.filter(({ method, placeholders }) => method === 'GET' && placeholders.length === 0))
      await call(stocked, 'GET', stocked.pathOf(route, { limit: 1000 }));
    expect({ faults, logged: errorsLogged() }).toEqual({ faults: [], logged: [] });
  });
});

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
  expect((await tenant.call('POST', '/users', `"${'x'.repeat(40 * 1024 * 1024)}"`)).body).toMatchObject({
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
