import { eventually } from '@tenure/platform/testing';
import { ScimService } from '../systems/scim-service';
import { companyWith } from './connected-company';

const company = companyWith(ScimService);
const { connect, joined, left, shows, sent } = company;
const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';

it.each([false, true])('changes the primary address and keeps an alias, where noPatch is %s', async (noPatch) => {
  const { tenant, system } = company;
  system.quirks.noPatch = noPatch;
  await connect();
  const user = await joined({ email: 'old@example.com' }, { job_title: 'Clerk' });
  const alias = { value: 'alias@example.org', type: 'home', display: 'At home' };
  system.user('old@example.com').emails.unshift(alias);
  await tenant.send('PATCH', `/users/${user.id}`, { email: 'new@example.com', attributes: { job_title: null } });
  await eventually(() => {
    const { emails, title } = system.user('new@example.com');
    expect({ emails, title }).toEqual({ emails: [{ value: 'new@example.com', type: 'work', primary: true }, alias] });
  });
});

it('reads attribute names in any case', async () => {
  const { tenant, system } = company;
  const user = await tenant.user({}, { external_id: 'E-1' });
  const resource = { ID: 'a', USERNAME: 'u17', Active: 'False', [ENTERPRISE.toLowerCase()]: { EmployeeNumber: 'E-1' } };
  system.fault = ({ path }) => (path === '/Users' ? [200, { totalresults: 1, resources: [resource] }] : null);
  await tenant.reconcile(await connect({ mode: 'observe' }));
  expect(await tenant.all('/accounts')).toMatchObject([
    { target_id: 'a', name: 'u17', enabled: false, user_id: user.id },
  ]);
});

it('finds by its address an account that was made after the last listing', async () => {
  await company.tenant.reconcile(await connect());
  await company.system.handMade({ login: 'u17', email: 'jane@example.com' });
  await joined({ email: 'jane@example.com' });
  await shows('u17', { groups: ['app/use'] });
  expect(await company.system.names()).toEqual(['u17']);
});

it("stops filtering by address once that is refused, and finds a leaver's account in the list", async () => {
  const { system } = company;
  system.quirks.filtersOnlyNames = true;
  await connect();
  const [user] = [await joined(), await joined()];
  await system.handMade({ login: 'u17', email: user.email });
  await left(user);
  expect(system.account('u17').enabled).toBe(false);
  expect(sent('GET', /Users$/).filter(({ query }) => query.filter?.startsWith('emails'))).toHaveLength(1);
});

it('sends a client secret by HTTP Basic if it is told to', async () => {
  const { tenant, system } = company;
  system.fault = ({ path, headers }) =>
    path === '/token' && headers.authorization === `Basic ${btoa('c:made-up')}`
      ? [200, { access_token: system.credentials.token }]
      : null;
  const oauth = { type: 'oauth2', token_url: `${system.url}/token`, client_id: 'c', client_secret: 'made-up' };
  const succeeds = async (more) => {
    const { id } = await tenant.connect('app', {
      type: 'scim',
      config: system.config,
      credentials: { ...oauth, ...more },
    });
    return (await tenant.post(`/connectors/${id}/test`)).success;
  };
  expect({ basic: await succeeds({ client_authentication: 'basic' }), usual: await succeeds({}) }).toEqual({
    basic: true,
    usual: false,
  });
});
