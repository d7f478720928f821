import { suiteStack } from '../servers';
import { LEAVER, openDirectly, STAYER } from './direct-calls';

/** What is peculiar to Active Directory. Only one Samba can run at a time, so the suite that starts it calls this. */
export function activeDirectoryCalls(running) {
  describe('called directly', () => {
    const stack = suiteStack();
    let system, connector;
    const person = async (login, details = {}) => {
      await system.handMade({ login, ...details });
      return connector.named(login);
    };
    const joiner = (name) => ({ ...STAYER, name, values: { userPrincipalName: name, sn: 'Made-up' } });

    beforeAll(() => {
      system = running();
      connector = openDirectly(stack, system);
    });

    it('reports every key, and finds an account by each, with or without a UPN', async () => {
      const { record } = await person('rroe', { email: 'r.roe@example.com', displayName: 'Rae Roe' });
      await system.replace(record.dn, {
        userPrincipalName: 'rae@ad.example.com',
        proxyAddresses: ['SMTP:main@example.com', 'x500:/o=old'],
        otherMailbox: 'other@example.com',
        employeeNumber: 'n5',
      });
      const found = await connector.named('rae@ad.example.com');
      expect(found).toMatchObject({ employeeNumber: 'n5', displayName: 'Rae Roe', externalId: 'rroe' });
      expect(found.addresses).toEqual(['r.roe@example.com', 'main@example.com', 'other@example.com', found.name]);
      const byAddress = found.addresses.map((address) => ({ addresses: [address.toUpperCase()] }));
      for (const keys of [{ ids: ['N5'] }, { ids: ['RROE'] }, ...byAddress])
        expect(await connector.loginsFor(keys)).toEqual([found.name]);
    });

    it('follows an account and a group that were moved and renamed', async () => {
      const { targetId, record } = await person('wanderer', { groups: ['settled'] });
      const [group] = await connector.groups.find('settled');
      await system.client.modifyDN(record.dn, `CN=Wanderer,CN=Users,${system.root}`);
      await system.client.modifyDN(`CN=settled,${system.config.groups_dn}`, `CN=unsettled,CN=Users,${system.root}`);
      const found = await connector.accounts.get(targetId, LEAVER);
      expect(found).toMatchObject({ name: 'wanderer', outside: true });
      expect(await connector.loginsFor({ names: ['wanderer'], everywhere: true })).toEqual(['wanderer']);
      expect(await connector.groups.of(found, async () => [group])).toMatchObject([{ id: group.id }]);
      for (let times = 0; times < 2; times++) await connector.groups.remove(group, found);
      await connector.accounts.delete(found);
      expect(await connector.accounts.get(targetId, LEAVER)).toBeNull();
    });

    it('sees a primary group, and takes the account out of it', async () => {
      const { targetId, record } = await person('primary', { groups: ['foremost'] });
      const [{ primaryGroupToken }] = await system.search(system.root, '(cn=foremost)', ['primaryGroupToken']);
      await system.replace(record.dn, { primaryGroupID: primaryGroupToken });
      const [[group], found] = [
        await connector.groups.find('foremost'),
        await connector.accounts.get(targetId, LEAVER),
      ];
      const groups = await connector.groups.of(found, async () => []);
      expect(groups.filter(({ readOnly }) => !readOnly)).toEqual([group]);
      expect((await connector.listed('primary')).groups).toContainEqual(group);
      await connector.groups.remove(group, found);
      expect(await connector.groupsOf(await connector.accounts.get(targetId, LEAVER))).toEqual([]);
      expect((await system.entry('primary')).primaryGroupID).toBe('513');
    });

    it("does not take a name for one of the domain's own groups unless groups_dn holds it", async () => {
      const plain = openDirectly(stack, system, { config: { groups_dn: undefined } });
      expect(await plain.groups.find('Domain Admins')).toEqual([]);
      expect(await plain.groups.find(`CN=Domain Admins,CN=Users,${system.root}`)).toHaveLength(1);
    });

    it('shows an expired account as enabled, so that a leaver is disabled as well', async () => {
      const { targetId, record } = await person('expired');
      await system.replace(record.dn, { accountExpires: '132000000000000000' });
      expect((await connector.accounts.get(targetId, LEAVER)).enabled).toBe(true);
    });

    it.each([
      ['a leaver', LEAVER, 'former.freed-0@example.com', 'freed-0@example.com'],
      ['someone who stays', STAYER, 'freed-1@example.com', 'freed-1@example.com'],
    ])('gives a joiner the name that %s had', async (_, subject, cn, name) => {
      const earlier = await connector.accounts.create(joiner(name));
      await expect(connector.accounts.create(joiner(name))).rejects.toThrow('68');
      await system.addTo(name, 'earlier');
      await connector.accounts.update(earlier, { userPrincipalName: `former.${name}`, sn: null }, subject);
      expect((await connector.accounts.create(joiner(name))).name).toBe(name);
      expect((await system.entry(`former.${name}`)).cn).toBe(cn);
      expect((await system.account(`former.${name}`)).groups).toEqual(['earlier']);
      expect((await system.account(name)).groups).toEqual([]);
    });
  });
}
