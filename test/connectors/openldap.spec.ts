import { suiteStack } from '../servers';
import { describeSlapd, Slapd } from '../systems/slapd';
import { companyAt, companyWith } from './connected-company';
import { PASSWORD, signsIn } from './existing-accounts';
import { someone } from './hard-cases';

describeSlapd('OpenLDAP with a history', () => {
  const company = companyWith(Slapd);
  const { adopt, connect, holds, joined, left, stepOf } = company;
  // One at a time, since OpenLDAP drops a connection that has more than a thousand requests waiting.
  const crowd = async (size) => {
    for (let n = 0; n < size; n++) await company.system.addEntry({ login: `crowd-${n}`, enabled: true });
  };

  it.each([
    ['groupOfUniqueNames', (dn) => ({ uniqueMember: dn })],
    ['posixGroup', (_, uid) => ({ gidNumber: '500', memberUid: uid })],
  ])('takes a leaver out of a %s, even as its last member, and adds a joiner', async (objectClass, members) => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade(account);
    const values = { objectClass, ...members(system.dnOf(account.login), account.login) };
    await system.client.add(`cn=app/use,${system.config.groups_dn}`, values);
    await connect();
    await left(await tenant.user({}, person));
    expect(JSON.stringify(await system.search(system.config.groups_dn, '(cn=*)', ['*']))).not.toContain(account.login);
    expect((await system.account((await joined()).email)).groups).toEqual(['app/use']);
  });

  it.each([
    ['a second uid', (email) => ({ uid: ['first', email] })],
    [
      'mailLocalAddress',
      (email) => ({ objectClass: ['inetOrgPerson', 'inetLocalMailRecipient'], mailLocalAddress: email }),
    ],
  ])('finds a leaver whose address is in %s', async (_, values) => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade({ ...account, login: 'first', email: undefined });
    await system.replace(system.dnOf('first'), values(person.email));
    await connect();
    await left(await tenant.user({}, person));
    expect(await signsIn(system, 'first')).toBe(false);
  });

  it("takes an entitlement's external id for a group's DN, for a leaver and a joiner", async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade({ ...account, groups: ['vpn'] });
    await tenant.describe('app/use', { external_id: `CN=vpn, ${system.config.groups_dn}` });
    await connect();
    await left(await tenant.user({}, person));
    expect((await system.account(account.login)).groups).toEqual([]);
    expect((await system.account((await joined()).email)).groups).toEqual(['vpn']);
  });

  it('serves and closes an entry that has no uid', async () => {
    const { system } = company;
    const { person } = someone();
    const dn = `cn=Made Up,${system.config.users_dn}`;
    await system.client.add(dn, { objectClass: 'inetOrgPerson', sn: 'Up', mail: person.email, userPassword: PASSWORD });
    await connect();
    const user = await joined(person);
    expect(await system.search(system.config.users_dn, '(objectClass=person)', ['1.1'])).toMatchObject([{ dn }]);
    expect(await system.canBindAs(dn, PASSWORD)).toBe(true);
    await left(user);
    expect(await system.canBindAs(dn, PASSWORD)).toBe(false);
  });

  it("works as the database's root, which has no entry and no limits", async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade(account);
    const { id } = await connect({ credentials: system.asRoot });
    expect(await tenant.post(`/connectors/${id}/test`)).toEqual({ success: true, error: null });
    await left(await joined(person));
    expect(await signsIn(system, account.login)).toBe(false);
  });

  it('withdraws the proof when a new password lifts the lock', async () => {
    const { tenant, system } = company;
    const connector = await connect();
    const user = await joined();
    await left(user);
    await system.setPassword(user.email, PASSWORD);
    expect(await signsIn(system, user.email)).toBe(true);
    expect((await tenant.reconcile(connector)).open).toMatchObject([{ type: 'leaver_enabled', user_id: user.id }]);
    await stepOf(user, 'failed');
  });

  it('reads more than a thousand entries, and a group that holds them all and some who are gone', async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await crowd(1200);
    await system.handMade(account);
    await system.putGroup(null, 'Everyone', [...(await system.names()), 'deleted-long-ago']);
    const user = await tenant.user({}, person);
    await adopt(await connect());
    const accounts = await tenant.all('/accounts');
    expect(accounts.filter(({ groups }) => groups.includes('Everyone'))).toHaveLength(1201);
    await holds(user, ['Everyone']);
    await left(user);
    expect(await system.account(account.login)).toMatchObject({ enabled: false, groups: [] });
  });

  it('concludes nothing from a list that the size limit cuts short, and still closes a leaver', async () => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await crowd(600);
    await system.handMade(account);
    const connector = await connect({ credentials: system.unpaged });
    expect(await tenant.reconcile(connector)).toMatchObject({
      status: 'failed',
      result: { error: expect.stringContaining('size limit') },
      open: [],
    });
    expect(await tenant.all('/accounts')).toEqual([]);
    const joiner = await tenant.user({ department: 'Sales' });
    expect(await tenant.delivered(joiner, ['failing', 'parked'])).toMatchObject([
      { error: expect.stringContaining('size limit') },
    ]);
    expect(await system.account(joiner.email)).toBeNull();
    expect(await left(await tenant.user({}, person))).toMatchObject({ evidence: 'read_back' });
    expect(await signsIn(system, account.login)).toBe(false);
  });
});

describeSlapd.each([
  ['the ppolicy overlay but no policy', { defaultPolicy: false }, 'no default password policy', 'unconfirmed'],
  ['no ppolicy overlay', { overlay: null }, 'ppolicy overlay', 'failed'],
])('OpenLDAP with %s', (_, options, reason, status) => {
  const stack = suiteStack();
  const company = companyAt(() => new Slapd().start(stack, options));

  it.each(['credentials', 'asRoot'])("fails the connector's test, says why, and verifies nobody (%s)", async (bind) => {
    const { tenant, system } = company;
    const { person, account } = someone();
    await system.handMade(account);
    const { id } = await company.connect({ max_attempts: 1, credentials: system[bind] });
    const why = expect.stringContaining(reason);
    expect(await tenant.post(`/connectors/${id}/test`)).toEqual({ success: false, error: why });
    expect((await tenant.get(`/connectors/${id}`)).health).toBe('failing');
    const user = await tenant.user({}, person);
    await tenant.become(user, 'deactivated');
    expect(await company.stepOf(user, status)).toMatchObject({ error: why });
    expect(await signsIn(system, account.login)).toBe(true);
  });
});
