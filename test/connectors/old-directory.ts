import { eventually } from '@tenure/platform/testing';
import { escapeRdn } from '../systems/ldap-target';
import { companyAt } from './connected-company';
import { signsIn } from './existing-accounts';
import { someone } from './hard-cases';

/** What years leave behind in OpenLDAP and in Active Directory alike. */
export function oldDirectory(running) {
  describe('in a directory with a history', () => {
    const company = companyAt(running);
    const { adopt, connect, holds, joined, left, shows, stepOf } = company;
    const dnOf = async (login) => (await company.system.entry(login)).dn;
    const moveAway = async (login) => {
      const dn = await dnOf(login);
      await company.system.client.modifyDN(dn, `${dn.split(',')[0]},ou=elsewhere,${company.system.root}`);
    };
    const entriesWith = (mail) => company.system.search(company.system.root, `(mail=${mail})`, ['title']);

    beforeAll(() => running().client.add(`ou=elsewhere,${running().root}`, { objectClass: 'organizationalUnit' }));

    it('follows an entry that is moved out of users_dn, as a mover and as a leaver, and makes no twin', async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      await system.handMade(account);
      const connector = await connect();
      const user = await joined(person);
      await moveAway(account.login);
      await tenant.reconcile(connector);
      await tenant.move(user, { job_title: 'Buyer' });
      await eventually(async () => expect(await entriesWith(person.email)).toMatchObject([{ title: 'Buyer' }]));
      expect(await signsIn(system, account.login)).toBe(true);
      expect(await left(user)).toMatchObject({ evidence: 'read_back' });
      expect(await signsIn(system, account.login)).toBe(false);
      const naming = `(|(member=${await dnOf(account.login)})(member=uid=${account.login},${system.config.users_dn}))`;
      expect(await system.search(system.root, naming, ['cn'])).toEqual([]);
    });

    it('does not verify a leaver whose entry was outside users_dn from the start, until an admin links it', async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      await system.handMade(account);
      await moveAway(account.login);
      await connect();
      const user = await tenant.user({}, person);
      await tenant.become(user, 'deactivated');
      const { accounts } = await stepOf(user, 'unconfirmed');
      expect(accounts).toMatchObject([{ name: account.login, match: 'suggested', enabled: true }]);
      await tenant.post(`/accounts/${accounts[0].id}/link`, { user_id: user.id });
      await tenant.verified(user);
      expect(await signsIn(system, account.login)).toBe(false);
    });

    it('takes a leaver out of a group that was renamed at the target, and adds joiners to that group', async () => {
      const { tenant, system } = company;
      await connect();
      const [leaver, joiner] = [await joined(), await joined()];
      await tenant.grant(leaver, 'app/earlier');
      await shows(leaver.email, { groups: ['app/earlier', 'app/use'] });
      await tenant.delivered(leaver);
      const { groups_dn } = system.config;
      await system.client.modifyDN(`cn=app/earlier,${groups_dn}`, `cn=app/later,${groups_dn}`);
      await left(leaver);
      expect((await system.account(leaver.email)).groups).toEqual([]);
      await tenant.grant(joiner, 'app/earlier');
      await shows(joiner.email, { groups: ['app/later', 'app/use'] });
    });

    it('adopts and closes an entry without mail, whose DN and group have commas and accents', async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      const [cn, group] = ['Ørsted, Zoë (R+D) #1', 'Küche, "Süd"'];
      await system.handMade({ ...account, email: undefined, employeeNumber: person.external_id });
      await system.rename(account.login, `cn=${escapeRdn(cn)}`);
      await system.addTo(account.login, group);
      const user = await tenant.user({ department: 'Sales' }, { ...person, display_name: 'Zoë Ørsted' });
      const connector = await connect({ mode: 'observe' });
      await adopt(connector);
      await holds(user, [group, 'app/use']);
      await tenant.send('PATCH', `/connectors/${connector.id}`, { mode: 'enforce' });
      await tenant.delivered(user);
      await shows(account.login, { groups: [group, 'app/use'], text: expect.stringContaining(cn) });
      expect(await signsIn(system, account.login)).toBe(true);
      await left(user);
      expect(await system.account(account.login)).toMatchObject({ groups: [] });
      expect(await signsIn(system, account.login)).toBe(false);
    });

    it('adopts only direct memberships, and leaves a group within a group where it is', async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      await system.handMade({ ...account, groups: ['Inner'] });
      const [inner, outer] = ['Inner', 'Outer'].map((cn) => `cn=${cn},${system.config.groups_dn}`);
      await system.client.add(outer, { objectClass: system.groupClass, member: inner });
      const user = await tenant.user({}, person);
      await adopt(await connect());
      await holds(user, ['Inner']);
      await left(user);
      expect((await system.account(account.login)).groups).toEqual([]);
      expect(await system.search(outer, `(member=${inner})`, ['cn'])).toHaveLength(1);
    });
  });
}
