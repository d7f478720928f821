import { PERMISSIONS } from '@tenure/platform/http';
import { Api, eventually } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { PASSWORD } from './kinds';
import { inOrderOfUse, routesOf } from './routes';
import { StockedTenant } from './stocked-tenant';

const SCOPES = PERMISSIONS.filter((permission) => permission !== 'tenants:provision');

/** The routes that take every key, because they themselves keep to its permissions. */
const FOR_EVERY_KEY = [
  'GET /auth/me',
  'DELETE /auth/api-keys/{id}',
  'GET /names',
  'GET /governance/access-requests',
  'GET /governance/access-requests/{id}',
  'GET /governance/certification-items',
];

/**
 * What the audit log may show a write scope to have changed. The threat model has what follows from that. What is not
 * named here may be changed through one scope only.
 */
const REACH = {
  'access:write': 'identity group certification-campaign certification-item access-request',
  'activity:write': '',
  'assets:write': 'asset assets',
  'auth:write': 'api-key user-role session factor password invitation oidc-link sign-in-policy',
  'catalogue:write': 'application entitlement tool',
  'intake:write': 'identity directory import file-mapping dead-letter',
  'lifecycle:write': 'identity',
  'operations:write': '',
  'policies:write': 'identity birthright-policy role sod-rule risk-policy lifecycle-config governance-settings',
  'provisioning:write': 'connector account assets attestation offboarding provisioning',
  'self:write': 'identity access-request certification-campaign certification-item',
  'tenant:write': 'tenant directory scim-mapping audit-sink mail-settings stripe',
  'users:write': 'identity bulk-operation assets',
};

const stack = suiteStack();
const keys = {};
let tenant, routes, owner;

async function keyOf(user, scope) {
  const { api_key } = await tenant.post('/api-keys', { name: scope, user_id: user.id, scopes: [scope] });
  return Object.assign(new Api(embedded.url, api_key), { user });
}

/** The log is written in order, so once it has a new user it has all that came before. */
async function auditCaughtUp() {
  const { id } = await tenant.user();
  await eventually(async () => expect(await tenant.total(`/audit?subject_id=${id}`)).toBeGreaterThan(0));
}

const actionsOf = async ({ id }) => (await tenant.all(`/audit?actor_id=${id}`)).map(({ action }) => action);

/** All that is the owner's own or waits for them, and all that they have done but for exports. */
async function ownersWorld() {
  await auditCaughtUp();
  const statusIn = async (path, kind) => (await tenant.all(path)).find(({ id }) => id === tenant.ids[kind]).status;
  return {
    actions: (await actionsOf(owner)).filter((action) => !action.endsWith('.exported')),
    keys: await tenant.all(`/api-keys?user_id=${owner.id}`),
    sessions: await tenant.all(`/users/${owner.id}/sessions`),
    factors: await tenant.all(`/users/${owner.id}/factors`),
    confirmedTasks: await tenant.total('/provisioning/tasks?status=confirmed'),
    request: await statusIn('/governance/access-requests', 'access-requests'),
    review: await statusIn('/governance/certification-items', 'items'),
  };
}

beforeAll(async () => {
  tenant = await StockedTenant.stock(embedded.url, stack);
  // The shared Tenure would go on calling stand-ins that have stopped.
  stack.defer(async () => {
    for (const path of ['/audit/sinks', '/directories', '/connectors'])
      for (const { id } of await tenant.all(path)) await tenant.send('DELETE', `${path}/${id}`);
  });
  routes = routesOf(await tenant.get('/openapi.json')).filter(({ needs }) => needs !== 'public');

  // An admin who has a session, a factor and a key, and for whom a task, a request and a review wait.
  owner = tenant.made.signers;
  const { tasks, items, 'access-requests': request } = tenant.ids;
  const { application_id } = (await tenant.all('/provisioning/tasks')).find(({ id }) => id === tasks);
  await tenant.send('PUT', `/users/${owner.id}/role`, { role: 'admin' });
  await tenant.send('PATCH', `/governance/applications/${application_id}`, { owner_id: owner.id });
  await tenant.post(`/governance/access-requests/${request}/reassign`, { approver_id: owner.id });
  await tenant.post('/governance/certification-items/reassign', { item_ids: [items], reviewer_id: owner.id });
  for (const scope of SCOPES) keys[scope] = await keyOf(owner, scope);
});

it('opens no other route to every key', () => {
  const open = routes.filter(({ needs, scopes }) => needs === 'signed-in' && scopes === undefined);
  expect(open.map(({ name }) => name).sort()).toEqual(FOR_EVERY_KEY.toSorted());
});

it('refuses a key all that lies outside its scope, and lets a key for reading change nothing', async () => {
  const before = await ownersWorld();
  const wrong = [];
  for (const route of routes) {
    const [path, body] = [tenant.pathOf(route), tenant.bodyOf(route)];
    const opening = route.name === 'DELETE /auth/api-keys/{id}' ? ['auth:write'] : (route.scopes ?? [route.needs]);
    const asking = SCOPES.map(async (scope) => {
      const isOpen = opening.includes(scope);
      if (isOpen && scope.endsWith(':write')) return;
      const answer = await keys[scope].call(route.method, path, body);
      const isRight = opening.includes('signed-in')
        ? answer.status < 500
        : isOpen !== (answer.status === 403 && answer.body.code === 'forbidden');
      if (!isRight) wrong.push(`${scope} ${route.name}: ${answer.status}`);
    });
    await Promise.all(asking);
  }
  expect(wrong).toEqual([]);
  expect(await ownersWorld()).toEqual(before);
  await tenant.signIn(owner, PASSWORD);
});

it("shows a key no more of its user's requests and reviews than its scope covers", async () => {
  const seeing = [];
  for (const scope of SCOPES) {
    const totals = ['access-requests', 'certification-items'].map((path) => keys[scope].total(`/governance/${path}`));
    const { status } = await keys[scope].call('GET', `/governance/access-requests/${tenant.ids['access-requests']}`);
    if (status === 200 || (await Promise.all(totals)).some((total) => total > 0)) seeing.push(scope);
  }
  expect(seeing).toEqual(['access:read', 'self:write']);
});

it('lets a key for writing change only what its scope reaches', async () => {
  const writers = { 'self:write': keys['self:write'] };
  for (const scope of SCOPES.filter((each) => each.endsWith(':write') && !(each in writers))) {
    const user = await tenant.user();
    await tenant.send('PUT', `/users/${user.id}/role`, { role: 'admin' });
    writers[scope] = await keyOf(user, scope);
  }
  await auditCaughtUp();
  const earlier = new Set(await actionsOf(owner));
  for (const route of inOrderOfUse(routes)) {
    for (const scope of (route.scopes ?? [route.needs]).filter((each) => each in writers)) {
      tenant.callerOf = () => writers[scope];
      const { status } = await (route.scopes
        ? writers[scope].call(route.method, tenant.pathOf(route), tenant.bodyOf(route))
        : tenant.use(route));
      expect([route.name, status < 500]).toEqual([route.name, true]);
    }
  }
  await auditCaughtUp();
  const changed = {};
  for (const [scope, { user }] of Object.entries(writers)) {
    const actions = (await actionsOf(user)).filter((action) => user !== owner || !earlier.has(action));
    changed[scope] = [...new Set(actions.map((action) => action.split('.')[0]))].sort();
  }
  const reaching = (thing) => Object.keys(REACH).filter((scope) => REACH[scope].split(' ').includes(thing));
  const changing = (thing) => Object.keys(changed).filter((scope) => changed[scope].includes(thing));
  const isBeyond = (scope, thing) =>
    reaching(thing).length > 0 ? !reaching(thing).includes(scope) : changing(thing).length > 1;
  expect({
    beyond: Object.entries(changed).flatMap(([scope, things]) =>
      things.filter((thing) => isBeyond(scope, thing)).map((thing) => `${scope} ${thing}`),
    ),
    // Activity is not audited, and operations:write alone decides on nothing.
    idle: Object.keys(changed).filter((scope) => changed[scope].length === 0),
  }).toEqual({ beyond: [], idle: ['activity:write', 'operations:write'] });
});
