import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { RestApplication } from '../systems/rest-application';
import { ScimService } from '../systems/scim-service';

// Ways in which a leaver could seem to be verified, or the wrong account be touched.
const stack = suiteStack();
let tenant, target;

const joined = async (more = {}) => {
  const user = await tenant.user({ department: 'Sales' }, more);
  await tenant.delivered(user);
  return user;
};
const steps = (user, expected) =>
  eventually(async () => expect((await tenant.offboarding(user)).steps).toMatchObject(expected));
const gone = async (user) => {
  await tenant.become(user, 'deactivated');
  await tenant.verified(user);
  expect(target.account(user.email)).toMatchObject({ enabled: false, groups: [] });
};
const moveTo = ({ id }, base_url) =>
  tenant.send('PATCH', `/connectors/${id}`, { config: { base_url }, credentials: target.credentials });

beforeEach(async () => {
  [tenant, target] = [await Tenant.provision(embedded.url), await new ScimService().start(stack)];
  await tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
});

afterEach(async () => {
  for (const { id } of await tenant.all('/connectors')) await tenant.send('DELETE', `/connectors/${id}`);
});

it("does not count a deleted connector's earlier read-back", async () => {
  const { id } = await tenant.connect('app', target);
  const user = await joined();
  const grant = await tenant.grant(user, 'app/admin');
  await eventually(() => expect(target.account(user.email).groups).toHaveLength(2));
  await tenant.send('DELETE', `/governance/assignments/${grant.id}`);
  await tenant.delivered(user, ['verified']);
  await tenant.send('DELETE', `/connectors/${id}`);
  await tenant.become(user, 'deactivated');
  await steps(user, [{ status: 'unconfirmed' }]);
});

it('drops findings when the address changes, and doubts an account that it cannot find there', async () => {
  const connector = await tenant.connect('app', target);
  const user = await joined();
  target.keep({ id: 'stray', userName: 'stray\0', active: true });
  expect((await tenant.reconcile(connector)).open).toMatchObject([{ account_name: 'stray\uFFFD' }]);
  await tenant.send('PATCH', `/connectors/${connector.id}`, { enabled: false });
  await tenant.become(user, 'deactivated');

  await moveTo(connector, `${target.url}/`);
  expect(await tenant.all('/provisioning/deliveries')).toMatchObject([{ account_id: target.user(user.email).id }]);
  await moveTo(connector, (await new ScimService().start(stack)).url);
  await tenant.send('PATCH', `/connectors/${connector.id}`, { enabled: true });
  await steps(user, [{ status: 'unconfirmed', error: expect.stringContaining('address changed') }]);
  expect(await tenant.all(`/connectors/${connector.id}/reconciliation/discrepancies`)).toEqual([]);
});

it('does not let an old finding disable an account that has passed to someone else', async () => {
  const connector = await tenant.connect('app', target);
  target.keep({ id: 'pat', userName: 'pat@example.com', active: true });
  const first = await tenant.user({}, { email: 'pat@example.com' });
  await tenant.delivered(await joined());
  const [{ id }] = (await tenant.reconcile(connector)).open;
  await tenant.send('PATCH', `/users/${first.id}`, { email: 'patricia@example.com' });
  const second = await tenant.user({ department: 'Sales' }, { email: 'pat@example.com' });
  await tenant.delivered(second, ['withheld']);
  const [account] = await tenant.all('/accounts?match=suggested');
  expect(account.candidates.map(({ user_id }) => user_id).sort()).toEqual([first.id, second.id].sort());
  await tenant.post(`/connectors/${connector.id}/reconciliation/discrepancies/${id}/fix`);
  await tenant.delivered(first);
  expect(target.account('pat@example.com')).toMatchObject({ enabled: true, groups: [] });
  await tenant.post(`/accounts/${account.id}/link`, { user_id: second.id });
  await tenant.delivered(second);
  expect(target.account('pat@example.com')).toMatchObject({ enabled: true, groups: ['app/use'] });
});

it('fails the offboarding of someone whose account was made after they had left', async () => {
  const connector = await tenant.connect('app', target);
  const user = await tenant.user();
  await tenant.become(user, 'deactivated');
  expect((await tenant.verified(user)).steps).toMatchObject([{ evidence: 'searched' }]);
  target.keep({ id: 'own', userName: user.email, active: true });
  const [{ id }] = (await tenant.reconcile(connector)).open;
  expect(await tenant.offboarding(user)).toMatchObject({ status: 'needs_attention', steps: [{ status: 'failed' }] });
  await tenant.post(`/connectors/${connector.id}/reconciliation/discrepancies/${id}/fix`);
  await tenant.verified(user);
  expect(target.account(user.email).enabled).toBe(false);
});

it('does not take a REST API that has moved for one without the account', async () => {
  const rest = await new RestApplication().start(stack);
  await tenant.connect('app', rest, { max_attempts: 1 });
  const user = await joined();
  rest.fault = () => [404];
  await tenant.become(user, 'deactivated');
  await steps(user, [{ status: 'failed' }]);
});

it('takes a leaver out of a group that was renamed, and of each of two with one name', async () => {
  const { id } = await tenant.connect('app', target);
  const user = await joined();
  await tenant.entitlement('app/twice');
  for (const twin of ['a', 'b']) target.putGroup(twin, 'app/twice', [target.user(user.email).id]);
  target.groupsOf(target.user(user.email).id)[0].name = 'Renamed';
  await tenant.send('PATCH', `/connectors/${id}`, { concurrency: 2 });
  await gone(user);
});

it('lists the groups rather than ask about each of many entitlements', async () => {
  await tenant.connect('app', target);
  await tenant.entitlementIds(Array.from({ length: 40 }, (_, n) => `app/${n}`));
  await gone(await joined());
  expect(target.calls.filter(({ path }) => path.startsWith('/Groups')).length).toBeLessThan(15);
});

it.each([
  ['PATCH', /./, 404],
  ['PATCH', /./, 400],
  ['PATCH|PUT', /^PATCH .Groups|^PUT .Users/, 405],
])('finds the way when %s is refused for %s with %s', async (methods, where, status) => {
  target.fault = ({ method, path }) =>
    methods.split('|').includes(method) && where.test(`${method} ${path}`) ? [status] : null;
  await tenant.connect('app', target);
  const user = await joined();
  expect(target.account(user.email).groups).toEqual(['app/use']);
  await gone(user);
});

it.each([
  { type: 'bearer', token: 'secret'.repeat(100) },
  { type: 'basic', username: 'svc', password: 'made-up' },
])('does not show $type credentials that a target quotes', async (credentials) => {
  target.fault = ({ headers }) => [403, { detail: `Refused: ${headers.authorization}` }];
  const { id } = await tenant.connect('app', { type: 'scim', config: target.config, credentials });
  expect((await tenant.post(`/connectors/${id}/test`)).error).toMatch(/Refused: \w+ …$/);
});

it("waits for a manual connector's confirmation beside one that reads back, and shows a reported failure", async () => {
  await tenant.connect('app', target);
  await tenant.connect('app', { type: 'manual' });
  const user = await joined();
  await tenant.become(user, 'deactivated');
  const statuses = async () => (await tenant.offboarding(user)).steps.map(({ status }) => status).sort();
  await eventually(async () => expect(await statuses()).toEqual(['unconfirmed', 'verified']));
  const [{ application_id, sequence }] = (await tenant.offboarding(user)).steps;
  await tenant.post('/provisioning/results', {
    results: [{ user_id: user.id, application_id, sequence, status: 'failed' }],
  });
  expect(await statuses()).toEqual(['failed', 'verified']);
});

it('leaves the step of a connector that is deleted unconfirmed', async () => {
  target.fault = () => [500];
  const { id } = await tenant.connect(null, target, { max_attempts: 1 });
  const user = await tenant.user();
  await tenant.become(user, 'deactivated');
  await steps(user, [{ status: 'failed' }]);
  await tenant.send('DELETE', `/connectors/${id}`);
  expect(await tenant.offboarding(user)).toMatchObject({
    verified_at: null,
    steps: [{ status: 'unconfirmed', error: expect.stringContaining('deleted') }],
  });
});
