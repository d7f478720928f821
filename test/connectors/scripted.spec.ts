import { eventually, query } from '@tenure/platform/testing';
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
      await company.tenant.become(user, 'deactivated');
      await shows(user.external_id, { enabled: false });
      // Without a list, nothing shows that they have no other account.
      await eventually(async () =>
        expect((await company.tenant.offboarding(user)).steps).toMatchObject([{ status: 'unconfirmed' }]),
      );
    }
  });
});

describe('rest', () => {
  const company = companyWith(RestApplication);

  it('takes an account that has been deleted by hand for gone', async () => {
    await company.connect();
    const user = await company.joined();
    company.system.users.clear();
    expect(await company.left(user)).toMatchObject({ status: 'verified' });
    expect(company.sent('PATCH', /./)).toEqual([]);
  });
});
