import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gateway } from '@tenure/apps/gateway';
import { PERMISSIONS, REQUIREMENT } from '@tenure/platform/http';
import { Api, BOOTSTRAP_TOKEN, eventually, Tenant } from '@tenure/platform/testing';
import { embedded, fromNow, suiteStack } from '../servers';
import { kindInPath, kindOf } from './kinds';
import { inOrderOfUse, placesIn, routesOf } from './routes';
import { StockedTenant } from './stocked-tenant';

const nobody = new Api(embedded.url);
let tenant, routes, open;

async function keyFor(role, more = {}) {
  const user = await tenant.user();
  await tenant.send('PUT', `/users/${user.id}/role`, { role });
  const key = await tenant.post('/api-keys', { name: role, user_id: user.id, ...more });
  return Object.assign(new Api(embedded.url, key.api_key), { user, key });
}

const statusOf = async (api, { method, path }) =>
  (await api.call(method, path.replaceAll(/{\w+}/g, randomUUID()))).status;
const me = async (api) => (await api.call('GET', '/auth/me')).status;

async function refusedTo(api) {
  const refused = [];
  for (const route of routes) {
    const { status, body } = await api.call(route.method, route.path.replaceAll(/{\w+}/g, randomUUID()));
    if (status === 403 && body.code !== 'needs_session') refused.push(route);
  }
  return refused;
}

beforeAll(async () => {
  tenant = await Tenant.provision(embedded.url);
  const all = routesOf(await nobody.get('/openapi.json'));
  routes = all.filter(({ needs }) => needs !== 'public');
  open = all.filter(({ needs }) => needs === 'public').map(({ path }) => path);
});

it('has a permission declared by every route of every controller', () => {
  const handlers = gateway.modules
    .flatMap((module) => Reflect.getMetadata('controllers', module))
    .flatMap(({ prototype }) =>
      Object.getOwnPropertyNames(prototype)
        .filter((name) => name !== 'constructor')
        .map((name) => prototype[name]),
    )
    .filter((handler) => Reflect.hasMetadata('path', handler));
  const declared = handlers.map((handler) => Reflect.getMetadata(REQUIREMENT, handler));
  for (const needs of declared) expect([...PERMISSIONS, 'signed-in', 'scim', 'public']).toContain(needs);
  expect(declared.filter((needs) => needs !== 'public' && needs !== 'scim')).toHaveLength(routes.length);
  expect(open.sort()).toEqual([
    '/.well-known/ssf-configuration/ssf/{tenant_id}',
    '/auth/invitation/confirm',
    '/auth/login',
    '/auth/logout',
    '/auth/magic-link',
    '/auth/magic-link/confirm',
    '/auth/oidc/callback',
    '/auth/oidc/start/{tenant_id}',
    '/auth/options/{tenant_id}',
    '/auth/password-reset',
    '/auth/password-reset/confirm',
    '/auth/refresh',
    '/auth/signup',
    '/auth/signup/confirm',
    '/health/live',
    '/health/ready',
    '/health/work',
    '/metrics',
    '/ssf/{tenant_id}/jwks.json',
    '/webhooks/stripe/{tenant_id}',
  ]);
});

it('is described in the docs as it is served', async () => {
  expect(await nobody.get('/openapi.json')).toEqual(JSON.parse(readFileSync('docs/reference/openapi.json', 'utf8')));
});

it('needs no token for health, metrics and the docs, and one for all else', async () => {
  for (const path of [
    '/health/live',
    '/health/ready',
    '/metrics',
    '/openapi.json',
    '/docs',
    '/docs/swagger-ui-bundle.js',
  ]) {
    expect([path, (await nobody.call('GET', path)).status]).toEqual([path, 200]);
  }
  const stranger = new Api(embedded.url, 'tnr_not-a-key');
  for (const route of routes)
    expect([route.path, await statusOf(nobody, route), await statusOf(stranger, route)]).toEqual([
      route.path,
      401,
      401,
    ]);
});

it('lets a member act for themselves alone, an auditor also read, and an admin all but provision tenants', async () => {
  const everyones = ['signed-in', 'self:write'];
  expect(await refusedTo(await keyFor('member'))).toEqual(routes.filter(({ needs }) => !everyones.includes(needs)));
  const changing = routes.filter(
    ({ method, path, needs }) =>
      method !== 'GET' && !everyones.includes(needs) && !/(simulate|impact|scan)$/.test(path),
  );
  expect(await refusedTo(await keyFor('auditor'))).toEqual(changing);
  expect((await refusedTo(tenant)).map(({ path }) => path)).toEqual(['/tenants/provision']);
});

it('keeps a key from widening its scopes', async () => {
  const feed = await keyFor('admin', { scopes: ['intake:write', 'auth:write'] });
  expect((await feed.call('POST', '/api-keys', { name: 'wider' })).status).toBe(403);
  expect((await feed.call('POST', '/api-keys', { name: 'wider', scopes: ['users:write'] })).status).toBe(403);
  expect((await feed.call('PUT', `/users/${(await tenant.user()).id}/role`, { role: 'admin' })).status).toBe(403);
  expect((await feed.call('POST', '/api-keys', { name: 'narrower', scopes: ['intake:write'] })).status).toBe(201);
});

it('ends a key when it is revoked, expires, or its user is suspended, and does not revive it', async () => {
  const [revoked, suspended] = [await keyFor('admin'), await keyFor('admin')];
  expect([await me(revoked), await me(suspended)]).toEqual([200, 200]);
  await tenant.send('DELETE', `/api-keys/${revoked.key.id}`);
  await tenant.become(suspended.user, 'suspended');
  expect([await me(revoked), await me(suspended)]).toEqual([401, 401]);
  await tenant.become(suspended.user, 'active');
  expect(await me(suspended)).toBe(401);
  const expiring = await keyFor('admin', { expires_at: fromNow(5000) });
  await eventually(async () => expect(await me(expiring)).toBe(401));
  expect(JSON.stringify(await tenant.get('/api-keys'))).not.toMatch(/tnr_|hash/);
});

it('ends a role and its keys with employment, also when the leaver arrives after the rehire', async () => {
  const admin = await keyFor('admin');
  await tenant.send('PATCH', `/users/${admin.user.id}`, { external_id: 'returner' });
  await tenant.hr({ type: 'joiner', person_id: 'returner', effective_at: '2024-01-01' });
  expect(await me(admin)).toBe(200);
  await tenant.hr({ type: 'leaver', person_id: 'returner', effective_at: '2023-01-01' });
  expect([await me(admin), (await tenant.get(`/users/${admin.user.id}/role`)).role]).toEqual([401, 'member']);
});

it('keeps an admin from locking themselves out', async () => {
  const own = `/users/${tenant.adminId}`;
  expect((await tenant.call('POST', `${own}/transitions`, { target_state: 'deactivated' })).body.code).toBe(
    'own_account',
  );
  expect((await tenant.call('PUT', `${own}/role`, { role: 'member' })).body.code).toBe('own_account');
});

it('refuses an X-Tenant-ID that names another tenant, also to the system tenant', async () => {
  const asking = (api, id) => api.call('GET', '/users', undefined, { 'x-tenant-id': id });
  expect((await asking(tenant, tenant.id)).status).toBe(200);
  expect((await asking(tenant, randomUUID())).status).toBe(403);
  expect((await asking(new Api(embedded.url, BOOTSTRAP_TOKEN), tenant.id)).status).toBe(403);
});

describe("another tenant's ids", () => {
  const stack = suiteStack();
  let own, other;

  beforeAll(async () => {
    [own, other] = await Promise.all([1, 2].map(() => StockedTenant.stock(embedded.url, stack)));
    // The shared Tenure would go on calling stand-ins that have stopped.
    stack.defer(async () => {
      for (const each of [own, other])
        for (const path of ['/audit/sinks', '/directories', '/connectors'])
          for (const { id } of await each.all(path)) await each.send('DELETE', `${path}/${id}`);
    });
  });

  const ask = (who, route, given = {}, body = who.bodyOf(route)) =>
    who.callerOf(route).call(route.method, who.pathOf(route, given), body);

  it('find nothing in a query, where their own tenant finds something', async () => {
    const isId = ({ name, schema }) => schema.format === 'uuid' || ['ids', 'actor_id'].includes(name);
    const finds = async (who, route, given) => {
      const { status, body } = await ask(who, route, given);
      return status !== 404 && (body.items ?? body.evidence.audit).length > 0;
    };
    const people = [other.ids.users, other.ids.leavers, ...(await other.all('/users')).map(({ id }) => id)];
    const several = { users: people, colleagues: people, entitlements: [...other.entitlements.values()] };
    const [found, unproven] = [[], []];
    for (const route of routes) {
      for (const { name } of route.query.filter(isId)) {
        const kind = kindOf(name);
        const candidates = several[kind] ?? [other.ids[kind]];
        let id;
        for (const each of candidates) if (id === undefined && (await finds(other, route, { [name]: each }))) id = each;
        if (id === undefined) unproven.push(`${route.path}?${name}`);
        if (await finds(own, route, { [name]: id ?? candidates[0] })) found.push(`${route.path}?${name}`);
      }
    }
    expect(found).toEqual([]);
    // These are asked too, but the other tenant has no rows that they would find.
    expect(unproven).toEqual(['/assets/changes?user_id', '/governance/certification-campaigns?user_id']);
  });

  it('are refused in a body', async () => {
    const notRefused = new Set();
    for (const route of routes.filter(({ body }) => body)) {
      for (const { at, name, schema } of placesIn(route.body, own.bodyOf(route))) {
        if (schema.format !== 'uuid' || name === 'id') continue;
        const id = other.ids[route.path.endsWith('/fix') ? 'discrepancies' : kindOf(name)];
        const { status, body } = await ask(
          own,
          route,
          {},
          own.changed(route.body, own.bodyOf(route), at, () => id),
        );
        const outcome = status === 202 ? await own.finished(body.id) : body;
        // A batch refuses item by item, and a request to do whatever is waiting finds nothing to do.
        const refused =
          status === 404 ||
          (status === 400 && body.detail.includes(name)) ||
          body.results?.[0].status === 'rejected' ||
          outcome.failed === 1 ||
          body.retried === 0 ||
          body.confirmed === 0;
        if (!refused) notRefused.add(route.name);
      }
    }
    // A plan may name things that are yet to be made.
    expect([...notRefused]).toEqual(['POST /governance/impact']);
  });

  it("get a 404 in a path, also beside one's own, where their own tenant gets none", async () => {
    const taking = routes.filter(({ placeholders }) => placeholders.length > 0);
    const [found, unproven] = [[], []];
    for (const route of taking) {
      const { placeholders } = route;
      for (const foreign of [placeholders, ...(placeholders.length > 1 ? placeholders.map((name) => [name]) : [])]) {
        const given = Object.fromEntries(foreign.map((name) => [name, other.ids[kindInPath(route, name)]]));
        const { status } = await ask(own, route, given);
        if (status !== 404) found.push(`${route.name} with their ${foreign.join(' and ')}: ${status}`);
      }
    }
    for (const route of inOrderOfUse(taking)) {
      const { status, body } = await other.use(route);
      if ([400, 401, 404].includes(status)) unproven.push(`${route.name} ${body.detail}`);
    }
    expect({ found, unproven }).toEqual({ found: [], unproven: [] });
  });
});
