import { eventually } from '@tenure/platform/testing';
import { Graph } from '../systems/graph';
import { companyWith } from './connected-company';

const company = companyWith(Graph);
const { connect, joined, left, shows, sent } = company;
const JANE = { email: 'jane.doe@example.com', external_id: 'E-1' };

/** So many other users that Tenure does not list the directory, and has to rely on its search. */
function crowd(system) {
  for (let n = 0; n < 1001; n++) system.put(`other-${n}`);
  system.pageSize = 999;
}

it.each([
  ['mail', { mail: 'Jane.Doe@example.com' }],
  ['an alias', { proxyAddresses: ['SMTP:j@example.com', 'smtp:jane.doe@example.com'] }],
  ['another mail', { otherMails: ['jane.doe@example.com'] }],
  ['employee id', { employeeId: 'e-1' }],
])("finds a leaver's account that no listing has shown by %s", async (_, properties) => {
  const { tenant, system } = company;
  crowd(system);
  await tenant.reconcile(await connect());
  const user = await tenant.user({}, JANE);
  const { id } = await system.handMade({ login: 'u17', properties });
  expect(await left(user)).toMatchObject({ evidence: 'read_back' });
  expect({ ...system.account('u17'), sessionsEnded: system.sessionsEnded }).toMatchObject({
    enabled: false,
    sessionsEnded: expect.arrayContaining([id]),
  });
});

it('lists the directory when a filter is refused', async () => {
  const { tenant, system } = company;
  crowd(system);
  system.fault = ({ query }) =>
    query.$filter?.includes('/any(') ? [400, { error: { message: 'Unsupported query.' } }] : null;
  await tenant.reconcile(await connect());
  const user = await joined(JANE);
  await system.handMade({ login: 'u17', properties: { otherMails: [JANE.email] } });
  await left(user);
  expect(system.account('u17').enabled).toBe(false);
});

describe('while reads lag behind writes', () => {
  beforeEach(async () => {
    company.system.lag = 1500;
    await connect();
  });

  it('keeps the ids of what it has created, and makes nothing twice', async () => {
    const users = await Promise.all([joined(), joined(), joined()]);
    for (const { email } of users) await shows(email, { enabled: true, groups: ['app/use'] });
    expect({ users: sent('POST', /\/users$/).length, groups: sent('POST', /\/groups$/).length }).toEqual({
      users: 3,
      groups: 1,
    });
  });

  it('removes a membership that it cannot read yet', async () => {
    const { tenant, system } = company;
    const user = await joined();
    system.putGroup('admins', 'app/admin', []);
    system.replicate();
    const grant = await tenant.grant(user, 'app/admin');
    await shows(user.email, { groups: ['app/admin', 'app/use'] });
    await tenant.send('DELETE', `/governance/assignments/${grant.id}`);
    await tenant.delivered(user, ['verified']);
    expect(system.account(user.email).groups).toEqual(['app/use']);
  });

  it('does not take a user who has yet to be replicated for one who is gone', async () => {
    const { tenant, system } = company;
    const user = await tenant.user({ department: 'Sales' });
    await shows(user.email, { enabled: true });
    expect(await left(user)).toMatchObject({ evidence: 'read_back' });
    expect(system.account(user.email)).toMatchObject({ enabled: false, groups: [] });
    expect(system.sessionsEnded).toContain(system.user(user.email).id);
  });
});

describe('a user who comes from Active Directory', () => {
  const hybrid = () =>
    company.system.handMade({
      login: 'u17',
      email: JANE.email,
      properties: { onPremisesSyncEnabled: true, jobTitle: 'Clerk' },
    });
  const isUnconfirmed = (user) =>
    eventually(async () => {
      const { steps } = await company.tenant.offboarding(user);
      expect(steps).toMatchObject([{ status: 'unconfirmed' }]);
      expect(JSON.stringify(steps)).toContain('Active Directory and must be disabled there');
    });

  it('gets groups, and keeps the profile that Active Directory gives', async () => {
    const [user] = [await hybrid(), await connect()];
    await joined(JANE, { job_title: 'Manager' });
    await shows('u17', { groups: ['app/use'] });
    expect({ title: user.jobTitle, patches: sent('PATCH', /./) }).toEqual({ title: 'Clerk', patches: [] });
  });

  it('is disabled and signed out on leaving, and stays unconfirmed', async () => {
    const [{ id }] = [await hybrid(), await connect()];
    const user = await joined(JANE);
    await company.tenant.become(user, 'deactivated');
    await shows('u17', { enabled: false, groups: [] });
    await isUnconfirmed(user);
    expect(company.system.sessionsEnded).toContain(id);
  });

  it("is verified only on an admin's word, which is withdrawn when a synchronisation enables them", async () => {
    const { tenant, system } = company;
    system.lag = 0;
    const [account, connector] = [await hybrid(), await connect()];
    const user = await joined(JANE);
    await tenant.become(user, 'deactivated');
    await isUnconfirmed(user);
    const word = { connector_id: connector.id, reason: 'Disabled in Active Directory.' };
    await tenant.post(`/governance/users/${user.id}/offboarding/attest`, word);
    expect((await tenant.verified(user)).steps).toMatchObject([{ evidence: 'attested' }]);
    account.accountEnabled = true;
    await tenant.reconcile(connector);
    expect(await company.stepOf(user, 'failed')).toMatchObject({ evidence: null, contradicted: true });
    expect(await tenant.all('/alerts')).toContainEqual(expect.objectContaining({ kind: 'verification_withdrawn' }));
  });
});

it('adopts only the groups whose members Graph can change', async () => {
  const { tenant, system } = company;
  const { id } = await system.handMade({ login: 'u17', email: JANE.email });
  const kinds = {
    Security: {},
    Team: { groupTypes: ['Unified'], mailEnabled: true },
    Dynamic: { groupTypes: ['DynamicMembership'] },
    Synchronised: { onPremisesSyncEnabled: true },
    List: { mailEnabled: true },
  };
  for (const [name, kind] of Object.entries(kinds)) Object.assign(system.putGroup(name, name, [id]), kind);
  const user = await tenant.user({}, JANE);
  const connector = await connect();
  await tenant.reconcile(connector);
  await tenant.finished((await tenant.post(`/connectors/${connector.id}/adopt`)).id);
  await eventually(async () => expect((await tenant.held(user)).sort()).toEqual(['Security', 'Team']));
  await left(user);
  expect(system.account('u17')).toMatchObject({ enabled: false, groups: ['Dynamic', 'List', 'Synchronised'] });
});

it("fails an administrator's step with Graph's message while the application lacks the directory role", async () => {
  const { tenant, system } = company;
  system.lag = 0;
  await connect({ max_attempts: 1 });
  const user = await joined();
  const error = { code: 'Authorization_RequestDenied', message: 'Insufficient privileges to complete the operation.' };
  system.fault = ({ method }) => (method === 'PATCH' ? [403, { error }] : null);
  await tenant.become(user, 'deactivated');
  expect((await company.stepOf(user, 'failed')).error).toContain(error.message);
  expect(system.account(user.email)).toMatchObject({ enabled: true, groups: [] });
});

it('writes a collection as a list, and a nested property within its object', async () => {
  const { tenant, system } = company;
  await connect({
    mapping: { businessPhones: '{{attributes.phone}}', 'employeeOrgData.division': '{{attributes.division}}' },
  });
  const user = await joined({}, { phone: '+1 555 0100', division: 'North' });
  expect(system.user(user.email)).toMatchObject({
    businessPhones: ['+1 555 0100'],
    employeeOrgData: { division: 'North' },
  });
  await tenant.move(user, { phone: null });
  await eventually(() => expect(system.user(user.email).businessPhones).toEqual([]));
});

describe('OAuth with HTTP Basic', () => {
  const credentials = { client_id: 'ten:ure', client_secret: 'made up+/:%é', client_authentication: 'basic' };
  const encoded = 'ten%3Aure:made+up%2B%2F%3A%25%C3%A9';
  const tested = async () => company.tenant.post(`/connectors/${(await connect()).id}/test`);

  beforeEach(() => Object.assign(company.system, { credentials }));

  it('form-encodes both parts, and keeps them out of the body', async () => {
    expect(await tested()).toEqual({ success: true, error: null });
    const [{ headers, body }] = sent('POST', /token$/);
    expect(headers.authorization).toBe(`Basic ${Buffer.from(encoded).toString('base64')}`);
    expect([...new URLSearchParams(body).keys()]).toEqual(['grant_type', 'scope']);
  });

  it('hides the secret in every form in which a refusal quotes it', async () => {
    company.system.fault = ({ headers }) => [
      401,
      { error_description: `${headers.authorization} is ${encoded} or ${credentials.client_secret}` },
    ];
    expect((await tested()).error).toMatch(/Basic … is ten%3Aure:… or …$/);
  });
});
