import { companyAt } from './connected-company';
import { PASSWORD, signsIn } from './existing-accounts';

let count = 0;

/** A made-up person whom no other test has, and an account that an admin might have made for them. */
export function someone() {
  const number = `h${++count}`;
  const email = `person.${number}@example.com`;
  return {
    person: { external_id: number, email },
    account: { login: `x${7000 + count}`, email, displayName: 'Made Up', password: PASSWORD },
  };
}

/** What goes wrong at any kind of target that has a history. */
export function meetsHardCases(running) {
  const company = companyAt(running);
  const { connect, joined, left, shows, stepOf } = company;

  it('closes an account that was made by hand since the last reading, where Tenure gave nothing', async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    const user = await tenant.user({}, person);
    await tenant.reconcile(await connect());
    await system.handMade({ ...account, email: person.email.toUpperCase() });
    expect(await signsIn(system, account.login)).toBe(true);
    expect(await left(user)).toMatchObject({ evidence: 'read_back' });
    expect(await signsIn(system, account.login)).toBe(false);
  });

  it.each(['own@example.net', null])(
    'finds a leaver by their former address when their last row gives %s',
    async (email) => {
      const { tenant, system } = company;
      const { person, account } = someone();
      const row = { person_id: person.external_id, effective_at: '2020-01-01' };
      await tenant.hr({ ...row, type: 'joiner', attributes: { email: person.email } });
      await tenant.reconcile(await connect());
      await system.handMade(account);
      const user = await tenant.person(person.external_id);
      await tenant.hr({ ...row, type: 'leaver', effective_at: '2021-01-01', attributes: { email } });
      await tenant.verified(user);
      expect(await signsIn(system, account.login)).toBe(false);
    },
  );

  it("leaves an earlier leaver's account alone while it observes, and closes it once it may offboard", async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade(account);
    const user = await tenant.user({}, person);
    await tenant.become(user, 'deactivated');
    const before = await system.snapshot();
    const connector = await connect({ mode: 'observe' });
    expect((await tenant.reconcile(connector)).open).toContainEqual(
      expect.objectContaining({ type: 'leaver_enabled', user_id: user.id }),
    );
    await stepOf(user, 'unconfirmed');
    expect(await system.snapshot()).toEqual(before);
    await tenant.send('PATCH', `/connectors/${connector.id}`, { mode: 'offboard' });
    await tenant.verified(user);
    expect(await signsIn(system, account.login)).toBe(false);
  });

  it("gives a joiner neither a disabled account of their name, nor one with another's employee number", async () => {
    const { tenant, system } = company;
    const histories = [{ enabled: false }, ...(system.employeeNumbers === false ? [] : [{ employeeNumber: 'other' }])];
    await connect();
    for (const history of histories) {
      const { person, account } = someone();
      await system.handMade({ ...account, login: person.email, groups: ['Billing admins'], ...history });
      const before = await system.snapshot();
      await tenant.delivered(await tenant.user({ department: 'Sales' }, person), ['withheld']);
      expect(await system.snapshot()).toEqual(before);
    }
  });

  it('keeps the names on an account whose holder has none in Tenure', async () => {
    const { system } = company;
    const { person, account } = someone();
    const names = async () => (await system.account(account.login)).text.match(/Winifred|Whitlock/g);
    await system.handMade({ ...account, displayName: 'Winifred Whitlock' });
    const before = await names();
    await connect();
    await joined(person);
    expect(await names()).toEqual(before);
  });

  it('keeps to the same group when its entitlement is renamed', async () => {
    const { tenant, system } = company;
    await connect();
    const [earlier, later] = [await joined(), await joined()];
    const groups = system.groupless ? [] : ['app/first', 'app/use'];
    await tenant.grant(earlier, 'app/first');
    await shows(earlier.email, { groups });
    await tenant.delivered(earlier);
    await tenant.describe('app/first', { name: 'app/second' });
    await tenant.grant(later, 'app/first');
    await shows(later.email, { groups });
    await tenant.delivered(earlier);
    await shows(earlier.email, { groups });
  });

  it('is untested at first, and healthy or failing by what its test has seen', async () => {
    const { tenant, system } = company;
    const secret = ['password', 'token', 'client_secret'].find((name) => name in system.credentials);
    const healthAround = async (credentials) => {
      const { id, health } = await connect({ credentials });
      await tenant.post(`/connectors/${id}/test`);
      return [health, (await tenant.get(`/connectors/${id}`)).health];
    };
    expect(await healthAround(system.credentials)).toEqual(['untested', 'healthy']);
    // Kratos has no credentials, and the tests' Postgres may ask for none.
    if (['kratos', 'database'].includes(system.type)) return;
    expect(await healthAround({ ...system.credentials, [secret]: 'wrong' })).toEqual(['untested', 'failing']);
  });
}
