import { Graph } from '../systems/graph';
import { Okta } from '../systems/okta';
import { ScimService } from '../systems/scim-service';
import { companyWith } from './connected-company';
import { someone } from './hard-cases';

const refusing = (status, isRefused) => (call) => (isRefused(call) ? [status, { message: 'Not here.' }] : null);

describe.each([
  ['Okta', Okta, { members: /groups\/[^/]+\/users$/, own: /users\/[^/]+\/groups$/, usual: /^(profile.login|status) / }],
  ['Graph', Graph, { members: /members$/, own: /memberOf$/, usual: /^(userPrincipalName|displayName) / }],
])('%s', (_, System, { members, own, usual }) => {
  const company = companyWith(System);
  const { adopt, connect, holds, joined, left, stepOf } = company;
  const member = async () => {
    const { person, account } = someone();
    await company.system.handMade({ ...account, groups: ['Ledger'] });
    return [await company.tenant.user({}, person), account.login];
  };

  it.each([400, 404, 501])('relies on listings where all but the plainest filters get %i', async (status) => {
    const { system } = company;
    system.fault = refusing(
      status,
      ({ query: { search, filter, $filter = filter } }) => search || ($filter && !usual.test($filter)),
    );
    await connect();
    expect(system.account((await joined()).email)).toMatchObject({ groups: ['app/use'] });
    const [user, login] = await member();
    expect(await left(user)).toMatchObject({ evidence: 'read_back' });
    expect(system.account(login).enabled).toBe(false);
  });

  it.each([403, 404, 501])("asks for each account's groups where a group's members get %i", async (status) => {
    company.system.fault = refusing(status, ({ path }) => members.test(path));
    const [user] = await member();
    await adopt(await connect({ mode: 'observe' }));
    await holds(user, ['Ledger']);
  });

  it('reads on when a group is deleted during a listing', async () => {
    const { tenant, system } = company;
    await member();
    system.putGroup('doomed', 'Doomed', []);
    const connector = await connect();
    system.fault = ({ path }) => void (path.includes('doomed') && system.groups.delete('doomed'));
    expect((await tenant.reconcile(connector)).status).toBe('completed');
    expect(await tenant.all('/accounts')).toMatchObject([{ groups: ['Ledger'] }]);
    expect(company.sent('GET', own)).toEqual([]);
  });

  it('shows memberships as unknown where neither can be read, and disables a leaver without verifying', async () => {
    const { tenant, system } = company;
    system.fault = refusing(501, ({ path }) => members.test(path) || own.test(path));
    const [user, login] = await member();
    await tenant.reconcile(await connect({ max_attempts: 1 }));
    expect(await tenant.all('/accounts')).toMatchObject([{ groups: null }]);
    await tenant.become(user, 'deactivated');
    expect(await stepOf(user, 'failed')).toMatchObject({ error: expect.stringContaining('501') });
    expect(system.account(login).enabled).toBe(false);
  });
});

describe('SCIM', () => {
  const company = companyWith(ScimService);
  const withoutGroups = (status) => refusing(status, ({ path }) => path.startsWith('/Groups'));

  it.each([404, 501])('reads and offboards at a service whose /Groups gets %i', async (status) => {
    const { tenant, system } = company;
    const { person, account } = someone();
    system.fault = withoutGroups(status);
    await system.handMade(account);
    const user = await tenant.user({}, person);
    expect((await tenant.reconcile(await company.connect())).status).toBe('completed');
    expect(await company.left(user)).toMatchObject({ evidence: 'read_back' });
    expect(system.account(account.login).enabled).toBe(false);
  });

  it('does not take a service that has shown groups for one that has none', async () => {
    const { tenant, system } = company;
    const connector = await company.connect();
    await company.joined();
    system.fault = withoutGroups(404);
    expect((await tenant.reconcile(connector)).status).toBe('failed');
    expect(await tenant.all('/accounts')).toMatchObject([{ groups: ['app/use'] }]);
  });
});
