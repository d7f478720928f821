import { eventually } from '@tenure/platform/testing';
import { Okta } from '../systems/okta';
import { companyWith } from './connected-company';

const company = companyWith(Okta);
const { connect, joined, left, shows, sent } = company;
const JANE = { email: 'jane.doe@example.com', external_id: 'E-1' };

const statusOf = (name) => company.system.user(name).status;
const failure = (user) =>
  eventually(async () => {
    const [delivery] = await company.tenant.all(`/provisioning/deliveries?user_id=${user.id}`);
    expect(delivery.status).toBe('parked');
    return delivery.error;
  });

/** Among so many others, Tenure does not list the users for a leaver, and has to rely on its search. */
async function connectedToCrowd() {
  for (let n = 0; n < 1001; n++) company.system.put(`other-${n}`);
  company.system.pageSize = 200;
  await company.tenant.reconcile(await connect());
}

it.each([
  ['a login in another case', { login: 'Jane.Doe@example.com', email: 'j@example.com' }],
  ['email', { email: 'Jane.Doe@example.com' }],
  ['second email', { secondEmail: 'JANE.DOE@example.com' }],
  ['employee number', { employeeNumber: 'e-1' }],
])("finds a leaver's account that no listing has shown by %s", async (_, keys) => {
  await connectedToCrowd();
  const user = await company.tenant.user({}, JANE);
  const account = await company.system.handMade({ login: 'u17' });
  Object.assign(account.profile, keys);
  expect(await left(user)).toMatchObject({ evidence: 'read_back' });
  expect(account.status).toBe('DEPROVISIONED');
});

it('makes no twin of a login in another case where `search` is refused', async () => {
  const { system } = company;
  system.fault = ({ query }) => (query.search ? [400, { errorSummary: 'Invalid search criteria.' }] : null);
  await connectedToCrowd();
  await system.handMade({ login: 'Jane.Doe@example.com' });
  await joined(JANE);
  await shows('Jane.Doe@example.com', { groups: ['app/use'] });
  expect(sent('POST', /\/users$/)).toEqual([]);
});

it('suspends an active user, and deactivates them once they leave', async () => {
  await connect();
  const user = await joined();
  expect(statusOf(user.email)).toBe('PROVISIONED');
  company.system.finishActivation(user.email);
  await company.tenant.become(user, 'suspended');
  await eventually(() => expect(statusOf(user.email)).toBe('SUSPENDED'));
  await left(user);
  expect(statusOf(user.email)).toBe('DEPROVISIONED');
});

it.each(['PROVISIONED', 'LOCKED_OUT', 'PASSWORD_EXPIRED', 'RECOVERY'])(
  'ends the sessions of a suspended person who is %s, fails visibly, and deactivates them only when they leave',
  async (status) => {
    const { tenant, system } = company;
    await connect();
    const user = await joined();
    const { id } = Object.assign(system.user(user.email), { status });
    await tenant.become(user, 'suspended');
    expect(await failure(user)).toContain(`cannot suspend a user whose status is ${status}`);
    expect({ status: statusOf(user.email), sessionsEnded: system.sessionsEnded }).toEqual({
      status,
      sessionsEnded: expect.arrayContaining([id]),
    });
    await left(user);
    expect(statusOf(user.email)).toBe('DEPROVISIONED');
  },
);

it('takes the groups of someone who loses the application before activating, and suspends them once it can', async () => {
  const { tenant, system } = company;
  const { id } = await connect();
  const user = await joined();
  await tenant.move(user, { department: 'Legal' });
  expect(await failure(user)).toContain('PROVISIONED');
  expect({ status: statusOf(user.email), groups: system.account(user.email).groups }).toEqual({
    status: 'PROVISIONED',
    groups: [],
  });
  system.finishActivation(user.email);
  await tenant.post(`/connectors/${id}/retry`);
  await eventually(() => expect(statusOf(user.email)).toBe('SUSPENDED'));
});
