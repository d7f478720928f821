import { query } from '@tenure/platform/testing';
import { LegacyDatabase } from '../systems/legacy-database';
import { RestApplication } from '../systems/rest-application';
import { companyWith } from './connected-company';

describe('database', () => {
  const company = companyWith(LegacyDatabase);
  const { connect, joined, left, shows } = company;
  const rewrite = (statements) => {
    const { config } = company.system;
    const all = Object.entries({ ...config.statements, ...statements });
    config.statements = Object.fromEntries(all.filter(([, statement]) => statement !== null));
  };

  it('sends a change to anything that the update reads, and keeps the name that an admin gave', async () => {
    await company.system.handMade({ login: 'u17', email: 'jane@example.com' });
    await connect();
    const user = await joined({ email: 'jane@example.com' });
    await company.tenant.move(user, { job_title: 'Buyer' });
    await shows('u17', { text: expect.stringContaining('Buyer') });
  });

  it('gives a statement the name of the account that it is about', async () => {
    rewrite({ disable: 'UPDATE accounts SET enabled = false WHERE login = :name' });
    await connect();
    const user = await joined({ external_id: 'E-1' });
    await company.system.handMade({ login: 'adm-17', employeeNumber: 'E-1' });
    await left(user);
    expect(await query(company.system.url, 'SELECT enabled FROM accounts')).toEqual([
      { enabled: false },
      { enabled: false },
    ]);
  });

  it('works with records that have no name, and a find that chokes on other keys', async () => {
    const select = 'SELECT id AS account_id, enabled FROM accounts WHERE';
    rewrite({
      find: `${select} login::integer = :name`,
      read: `${select} id = :account_id`,
      list: null,
      grant: null,
      revoke: null,
    });
    await company.system.handMade({ login: '40' });
    await connect({ mapping: { name: '{{external_id}}' } });
    const users = [await joined({ external_id: '40' }), await joined({ external_id: '41' })];
    expect(await company.system.names()).toEqual(['40', '41']);
    for (const user of users) {
      // A name is all that these accounts have, and every key was asked for as one.
      expect(await left(user)).toMatchObject({ evidence: 'read_back' });
      await shows(user.external_id, { enabled: false });
    }
  });

  it('does not verify without a list where accounts have more keys than a name', async () => {
    rewrite({ list: null });
    await company.system.handMade({ login: 'jane@example.com', employeeNumber: 'E-1' });
    await connect();
    const user = await joined({ email: 'jane@example.com', external_id: 'E-1' });
    await company.tenant.become(user, 'deactivated');
    await company.stepOf(user, 'unconfirmed');
    await shows('jane@example.com', { enabled: false });
  });
});

describe('rest', () => {
  const company = companyWith(RestApplication);

  it('does not verify without a list while the search for one of the keys fails', async () => {
    const { tenant, system } = company;
    const requests = { ...system.config.requests, list: undefined };
    await company.connect({ config: { ...system.config, requests }, max_attempts: 1 });
    const user = await company.joined({ external_id: 'E-1' });
    await system.handMade({ login: 'E-1' });
    system.fault = ({ query }) => (query.login === 'E-1' ? [500, {}] : null);
    await tenant.become(user, 'deactivated');
    await company.stepOf(user, 'failed');
    expect(system.account(user.email).enabled).toBe(false);
  });

  it('takes an account that has been deleted by hand for gone', async () => {
    await company.connect();
    const user = await company.joined();
    company.system.users.clear();
    expect(await company.left(user)).toMatchObject({ status: 'verified' });
    expect(company.sent('PATCH', /./)).toEqual([]);
  });
});
