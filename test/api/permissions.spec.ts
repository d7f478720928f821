import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gateway } from '@tenure/apps/gateway';
import { PERMISSIONS, REQUIREMENT } from '@tenure/platform/http';
import { Api, BOOTSTRAP_TOKEN, eventually, Tenant } from '@tenure/platform/testing';
import { DAY, embedded, fromNow } from '../servers';
import { IDLE_DIRECTORY, IDLE_TARGET, routesOf } from './routes';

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

it('holds a key to its scopes, and keeps it from widening them', async () => {
  const feed = await keyFor('admin', { scopes: ['intake:write', 'auth:write'] });
  expect(await refusedTo(feed)).toEqual(
    routes.filter(({ needs }) => !['intake:write', 'auth:write', 'signed-in'].includes(needs)),
  );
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

it("answers 404 for another tenant's objects on every route that takes an id", async () => {
  const other = await Tenant.provision(embedded.url);
  const policy = await other.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  const user = await other.user({ department: 'Sales' });
  const { event, actions } = await other.post('/governance/lifecycle-events/trigger', {
    user_id: user.id,
    event_type: 'mover',
    attributes_before: {},
    attributes_after: {},
  });
  const ids = [
    policy.id,
    policy.operation_id,
    user.id,
    event.id,
    actions[0].id,
    (await other.grant(user, 'crm/admin')).id,
  ];
  ids.push(
    other.applications.get('crm'),
    other.entitlements.get('crm/agent'),
    (await other.get('/api-keys')).items[0].id,
  );
  ids.push(
    (await other.post('/governance/lifecycle/configs', { name: 'Staff' })).id,
    (await other.bulk('reactivate', [user])).id,
  );
  ids.push(
    (
      await other.post('/governance/lifecycle/scheduled', {
        object_id: user.id,
        target_state: 'suspended',
        scheduled_at: '2999-01-01',
      })
    ).id,
  );
  const nhi = await other.machine('agent', 'Helper', user);
  const rule = await other.separate('crm/agent', 'vault/open');
  const made = [
    nhi,
    rule,
    await other.group('Staff', ['wiki/read'], [user]),
    await other.role('Reader', ['wiki/read']),
    await other.post('/nhi/tools', { name: 'search' }),
    await other.exempt(user, rule, fromNow(DAY)),
    await other.post('/directories', IDLE_DIRECTORY),
    await other.post('/governance/access-requests', {
      user_id: user.id,
      entitlement_id: await other.entitlement('wiki/edit'),
      justification: 'Made up',
    }),
    await other.post('/governance/certification-campaigns', { name: 'All', scope: 'everyone' }),
    (await other.get('/governance/certification-items')).items[0],
    await other.post('/governance/risk-policies', { name: 'High', threshold: 99, action: 'review' }),
    await other.connect('crm', IDLE_TARGET, { enabled: false }),
  ];
  ids.push(...made.map(({ id }) => id));
  for (const { method, path, example } of routes.filter((route) => route.path.includes('{'))) {
    for (const id of ids) {
      const { status } = await tenant.call(method, `${path.replaceAll(/{\w+}/g, id)}?from=2020-01-01`, example);
      expect([method, path, status]).toEqual([method, path, 404]);
    }
  }
  expect(
    (
      await tenant.call('POST', '/governance/assignments', {
        entitlement_id: ids[7],
        target_type: 'user',
        target_id: tenant.adminId,
      })
    ).status,
  ).toBe(404);
  expect(
    (await tenant.call('POST', '/users', { email: 'a@example.com', manager_id: user.id })).body.errors[0].field,
  ).toBe('manager_id');
});
