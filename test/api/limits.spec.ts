import { Api, eventually } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { kindOf, PASSWORD, unique } from './kinds';
import { inOrderOfUse, routesOf } from './routes';
import { StockedTenant } from './stocked-tenant';

const OSLO = { location: 'Oslo', department: 'Sales' };
const stack = suiteStack();
let tenant, routes, permissions, inside;

/** All that the tenant was stocked with lies beyond the limits. These lie within, and refer to what is beyond. */
async function stockInside() {
  const user = await tenant.user(OSLO, { manager_id: tenant.ids.colleagues, password: PASSWORD });
  const [session] = await (await tenant.signIn(user, PASSWORD)).all('/auth/sessions');
  const assignment = await tenant.grant(user, 'atlas/edit');
  await tenant.join({ id: tenant.ids.groups }, [user]);
  const { event } = await tenant.post('/governance/lifecycle-events/trigger', {
    user_id: user.id,
    event_type: 'mover',
    attributes_before: OSLO,
    attributes_after: { ...OSLO, floor: 2 },
  });
  const scheduled = await tenant.post('/governance/lifecycle/scheduled', {
    object_id: user.id,
    target_state: 'suspended',
    scheduled_at: '2999-01-01',
  });
  const snapshot = await eventually(async () => (await tenant.get(`/governance/access-snapshots/${event.id}`)).id);
  const ids = {
    ...tenant.ids,
    users: user.id,
    signers: user.id,
    sessions: session.id,
    assignments: assignment.id,
    events: event.id,
    scheduled: scheduled.id,
    'access-snapshots': snapshot,
    applications: tenant.applications.get('atlas'),
    entitlements: await tenant.entitlement('atlas/edit'),
    'other-entitlements': await tenant.entitlement(`atlas/${unique()}`),
  };
  return Object.assign(Object.create(tenant), { ids });
}

beforeAll(async () => {
  tenant = await StockedTenant.stock(embedded.url, stack);
  stack.defer(async () => {
    for (const path of ['/audit/sinks', '/directories', '/connectors'])
      for (const { id } of await tenant.all(path)) await tenant.send('DELETE', `${path}/${id}`);
  });
  await tenant.grant({ id: tenant.ids.colleagues }, 'atlas/edit');
  await tenant.describe('atlas/edit', { owner_id: tenant.ids.colleagues });
  const document = await new Api(embedded.url).get('/openapi.json');
  routes = routesOf(document)
    .filter(({ needs }) => needs !== 'public')
    .map((route) => ({
      ...route,
      delegation: document.paths[route.path][route.method.toLowerCase()]['x-delegation'],
    }));
  permissions = routes.find(({ name }) => name === 'POST /delegated-roles').body.properties.permissions.items.enum;
});

const isOutsider = ({ attributes }) => attributes.location !== 'Oslo';
const isOther = ({ name }) => !name.startsWith('atlas');

/** What lies beyond the limit, as an admin sees it, and the texts that would give it away. */
async function beyond({ people, applications }) {
  const identities = people ? [...(await tenant.all('/users')).filter(isOutsider), ...(await tenant.all('/nhi'))] : [];
  const catalogue = applications
    ? [...(await tenant.all('/governance/applications')), ...(await tenant.all('/governance/entitlements'))].filter(
        isOther,
      )
    : [];
  const ids = new Set([...identities, ...catalogue].map(({ id }) => id));
  const about = async (path) =>
    (await tenant.all(path)).filter((row) =>
      [row.target_id, row.object_id, row.user_id, row.entitlement_id].some((id) => ids.has(id)),
    );
  const records = {
    assignments: await about('/governance/assignments'),
    scheduled: await about('/governance/lifecycle/scheduled'),
    events: await about('/governance/lifecycle-events'),
  };
  return {
    traces: [
      ...ids,
      // A record that slipped through would have lost the ids above, but not its own.
      ...Object.values(records).flatMap((rows) => rows.map(({ id }) => id)),
      ...identities.flatMap(({ email }) => email ?? []),
      ...catalogue.flatMap(({ name }) => (/^(crm|wiki|vault)/.test(name) ? name : [])),
    ],
    state: {
      identities,
      catalogue,
      ...records,
      keys: await about('/api-keys'),
      sessions: await tenant.total(`/users/${tenant.ids.signers}/sessions`),
      factors: await tenant.total(`/users/${tenant.ids.signers}/factors`),
      role: await tenant.get(`/users/${tenant.ids.users}/role`),
    },
  };
}

/** The route as it is, with each id that its query takes, and in each format. */
function variantsOf(route, stock) {
  const given = route.query.flatMap(({ name, schema }) => {
    if (name === 'ids')
      return {
        ids: Object.values(tenant.ids)
          .filter((id) => id?.length === 36)
          .join(),
      };
    if (name === 'at') return { at: new Date().toISOString() };
    if (name === 'format') return schema.enum.map((format) => ({ format }));
    return schema.format === 'uuid' ? { [name]: stock.ids[kindOf(name)] } : [];
  });
  const whole = route.query.some(({ name }) => name === 'limit') ? { limit: 1000 } : {};
  return [{}, ...given].map((each) => stock.pathOf(route, { ...whole, ...each }));
}

async function answerTo(api, { method }, path, body) {
  const headers = { authorization: `Bearer ${api.token}`, ...(body && { 'content-type': 'application/json' }) };
  const response = await fetch(api.url + path, { method, headers, body: body && JSON.stringify(body) });
  return { status: response.status, text: await response.text() };
}

it.each([
  ['people', { people: true }, ['any', 'people']],
  ['applications', { applications: true }, ['any']],
  ['both', { people: true, applications: true }, ['any']],
])('shows and changes nothing beyond a limit on %s, on any route', async (_, limit, open) => {
  inside = await stockInside();
  const { name: role } = await tenant.post('/delegated-roles', {
    name: unique(),
    permissions,
    conditions: limit.people ? { location: 'oslo' } : null,
    application_ids: limit.applications ? [tenant.applications.get('atlas')] : null,
  });
  const [limited, member] = [await tenant.member({ location: 'Oslo' }), await tenant.member({ location: 'Oslo' })];
  await tenant.send('PUT', `/users/${limited.id}/role`, { role });
  if (open.includes('people')) {
    const bulk = { operation_type: 'set_attributes', attributes: { floor: 3 }, user_ids: [tenant.ids.users] };
    inside.ids.operations = (await limited.post('/governance/lifecycle/bulk-operations', bulk)).id;
  }
  await eventually(async () => expect(await tenant.total(`/audit?subject_id=${limited.id}`)).toBeGreaterThan(2));
  const before = await beyond(limit);
  const tracesIn = ({ text }) => before.traces.filter((trace) => text.includes(trace));

  const [shown, admitted, broken] = [[], [], []];
  for (const stock of [tenant, inside]) {
    for (const route of inOrderOfUse(routes)) {
      const isOpen = open.includes(route.delegation);
      const paths = isOpen ? variantsOf(route, stock) : [stock.pathOf(route)];
      for (const path of paths) {
        const answer = await answerTo(limited, route, path, stock.bodyOf(route));
        // What is everyone's own, such as the catalogue to ask from, may show what any member is shown.
        const anyones =
          route.delegation === 'own' ? tracesIn(await answerTo(member, route, path, stock.bodyOf(route))) : [];
        const traces = tracesIn(answer).filter((trace) => !anyones.includes(trace));
        if (traces.length > 0) shown.push(`${route.method} ${path}: ${traces.join()}`);
        if (!isOpen && route.delegation !== 'own' && answer.status !== 403) admitted.push(route.name);
        const mustWork = isOpen && stock === inside && route.method === 'GET';
        if (answer.status >= 500 || (mustWork && answer.status !== 200)) broken.push(`${route.name}: ${answer.text}`);
      }
    }
  }
  expect({ shown, admitted, broken }).toEqual({ shown: [], admitted: [], broken: [] });
  await eventually(async () => expect(await tenant.total('/operations?status=running&kind=bulk')).toBe(0));
  expect((await beyond(limit)).state).toEqual(before.state);
});
