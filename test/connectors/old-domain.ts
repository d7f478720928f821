import { LONG_RUN } from '../servers';
import { companyAt } from './connected-company';
import { signsIn } from './existing-accounts';
import { someone } from './hard-cases';

/** What is peculiar to Active Directory. Only one Samba can run at a time, so the suite that starts it calls this. */
export function oldDomain(running) {
  describe('in a domain with a history', () => {
    const company = companyAt(running);
    const { adopt, connect, holds, left } = company;

    it("adopts a primary group, takes a leaver out of it, and keeps the account's other flags", async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      await system.handMade({ ...account, groups: ['Contractors'] });
      const [{ primaryGroupToken }] = await system.search(system.root, '(cn=Contractors)', ['primaryGroupToken']);
      const { dn } = await system.entry(account.login);
      await system.replace(dn, { primaryGroupID: primaryGroupToken, userAccountControl: '66048' });
      const user = await tenant.user({}, person);
      await adopt(await connect());
      await holds(user, ['Contractors']);
      await left(user);
      expect(await system.entry(account.login)).toMatchObject({ primaryGroupID: '513', userAccountControl: '66050' });
      expect((await system.account(account.login)).groups).toEqual([]);
      expect(await signsIn(system, account.login)).toBe(false);
    });

    it("reads a whole domain with its own accounts and groups, and closes a leaver's admin account", async () => {
      const { tenant, system } = company;
      const { person, account } = someone();
      await system.handMade(account);
      await system.addMember(`CN=Domain Admins,CN=Users,${system.root}`, (await system.entry(account.login)).dn);
      const user = await tenant.user({}, person);
      const connector = await connect({ config: { ...system.config, users_dn: system.root, groups_dn: undefined } });
      await adopt(connector);
      await holds(user, ['Domain Admins']);
      const builtIn = await system.entry('krbtgt');
      await left(user);
      expect(await system.account(account.login)).toMatchObject({ enabled: false, groups: [] });
      expect(await system.entry('krbtgt')).toEqual(builtIn);
      expect(await tenant.all('/accounts?q=krbtgt')).toMatchObject([{ match: 'unmatched', enabled: false }]);
    });

    (LONG_RUN ? it : it.skip)(
      'reads more accounts than a page holds, and a group that has them all',
      async () => {
        const { tenant, system } = company;
        const names = Array.from({ length: 1600 }, (_, n) => `crowd-${n}`);
        const dns = names.map((name) => `CN=${name},${system.config.users_dn}`);
        for (const [n, dn] of dns.entries())
          await system.client.add(dn, { objectClass: 'user', sAMAccountName: names[n] });
        await system.client.add(`CN=Crowd,${system.config.groups_dn}`, { objectClass: 'group', member: dns });
        await tenant.reconcile(await connect());
        const accounts = await tenant.all('/accounts?q=crowd-');
        expect(accounts.filter(({ groups }) => groups.includes('Crowd'))).toHaveLength(1600);
      },
      600_000,
    );
  });
}
