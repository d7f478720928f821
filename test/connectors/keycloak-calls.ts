import { CONNECTOR_TYPES } from '@tenure/connectors/contract';
import { suiteStack } from '../servers';
import { LEAVER, openDirectly, STAYER } from './direct-calls';

const MAPPED = ['username', 'email', 'firstName', 'lastName', 'attributes.title'];

/** What is peculiar to Keycloak. It is slow to start, so the suite that starts it calls this. */
export function keycloakCalls(running) {
  describe('called directly', () => {
    const stack = suiteStack();
    let system, connector, lenient;
    const stored = (id, realm = system) => realm.admin.get(`/users/${id}`);
    const setEnabled = async (id, enabled, through = connector) =>
      through.accounts.setEnabled(await through.accounts.get(id, LEAVER), enabled, LEAVER);

    beforeAll(async () => {
      system = await running().beside('default-profile');
      connector = openDirectly(stack, system, { attributes: MAPPED });
      lenient = await system.beside('lenient', { editUsernameAllowed: true });
      await lenient.changeProfile((profile) => ({ ...profile, unmanagedAttributePolicy: 'ENABLED' }));
    });

    it('finds a user by name, address and an employee number that the profile hides, in any case', async () => {
      const names = { firstName: 'Jo', lastName: 'Doe' };
      const attributes = { employee_number: ['e "17"'] };
      const targetId = await system.imported({ username: 'jdoe', email: 'jd@example.com', ...names, attributes });
      const found = await connector.accounts.get(targetId, STAYER);
      expect(found).toMatchObject({ addresses: ['jd@example.com'], displayName: 'Jo Doe', fixed: ['username'] });
      expect(found.values).toEqual({ username: 'jdoe', email: 'jd@example.com', ...names });
      for (const keys of [{ ids: ['JDOE'] }, { addresses: ['JD@example.com'] }, { names: ['jd@example.com'] }])
        expect(await connector.loginsFor(keys)).toEqual(['jdoe']);
      expect((await connector.search({ ids: ['E "17"'] })).accounts).toMatchObject([{ employeeNumber: 'E "17"' }]);
      expect(await connector.loginsFor({ ids: ['e', '*', '%'], addresses: ['d@example.com'] })).toEqual([]);
    });

    it('reads the employee number from the attribute that the settings name', async () => {
      await lenient.imported({ username: 'numbered', attributes: { staffNo: ['s1'], employeeId: ['other'] } });
      const own = openDirectly(stack, lenient, { config: { employee_number_attribute: 'staffNo' } });
      expect((await own.listed('numbered')).employeeNumber).toBe('s1');
      expect(await own.loginsFor({ ids: ['S1'] })).toEqual(['numbered']);
    });

    it("marks a client's service account as outside", async () => {
      expect(await connector.named('service-account-tenure')).toMatchObject({ outside: true });
    });

    it.each([
      [
        { firstName: 'Sam', lastName: 'Smith (Contractor)', email: 's@example.com' },
        { lastName: 'Smith （Contractor）' },
      ],
      [
        { firstName: 'a<b>', lastName: 'c&d' },
        { firstName: 'a＜b＞', lastName: 'c＆d' },
      ],
      [{ firstName: 'Kept', email: 'not an address' }, { email: undefined }],
      [{ username: "o'neil (old)" }, {}],
    ])('disables %j, and changes only %j', async (user, changed) => {
      const id = await system.imported({
        username: crypto.randomUUID(),
        requiredActions: ['UPDATE_PASSWORD'],
        ...user,
      });
      const [before, { displayName }] = [await stored(id), await connector.accounts.get(id, LEAVER)];
      await setEnabled(id, false);
      expect(await stored(id)).toEqual({ ...before, ...changed, enabled: false });
      expect((await connector.accounts.get(id, LEAVER)).displayName).toBe(displayName);
    });

    it('disables a user who lacks what the profile requires of admins, and does not enable one so', async () => {
      const strict = await system.beside('strict');
      const [required, permissions] = [{ roles: ['admin', 'user'] }, { view: ['admin'], edit: ['admin'] }];
      await strict.changeProfile(({ attributes }) => ({
        attributes: [...attributes, { name: 'site', permissions }, { name: 'desk', permissions }].map((attribute) =>
          ['email', 'site'].includes(attribute.name) ? { ...attribute, required } : attribute,
        ),
      }));
      const id = await strict.imported({ username: 'lacking', lastName: 'Kept', attributes: { desk: ['7'] } });
      const through = openDirectly(stack, strict);
      await expect(setEnabled(id, true, through)).rejects.toThrow('error-user-attribute-required');
      await setEnabled(id, false, through);
      expect(await stored(id, strict)).toMatchObject({
        enabled: false,
        lastName: 'Kept',
        email: `${id}@unknown.invalid`,
        attributes: { desk: ['7'], site: ['unknown'] },
      });
    });

    it('makes a user whose names the profile refuses, and then sees no difference', async () => {
      const given = { username: "O'Neil@example.com", email: "O'Neil@example.com", firstName: null, lastName: 'A (B)' };
      const values = CONNECTOR_TYPES.keycloak.normalise(given, system.config);
      const found = await connector.accounts.create({ ...STAYER, name: values.username, values });
      expect(found.values).toEqual({ ...values, username: 'o_neil@example.com' });
    });

    it('updates and clears without dropping an attribute or enabling anyone', async () => {
      const through = openDirectly(stack, lenient, { attributes: MAPPED });
      const attributes = { title: ['Old'], desk: ['7', '8'] };
      const id = await lenient.imported({ username: 'before', firstName: 'Gone', lastName: 'Kept', attributes });
      const found = await through.accounts.get(id, STAYER);
      expect(found).toMatchObject({ fixed: [], values: { 'attributes.title': 'Old' } });
      await setEnabled(id, false, through);
      await through.accounts.update(found, { username: 'after', firstName: null, 'attributes.title': null }, STAYER);
      const user = await stored(id, lenient);
      expect(user).toMatchObject({ username: 'after', lastName: 'Kept', enabled: false });
      expect({ firstName: user.firstName, ...user.attributes }).toEqual({ desk: expect.arrayContaining(['7', '8']) });
    });

    it('frees the address, and says that the realm does not let a user name be freed', async () => {
      const id = await system.imported({ username: 'ann@example.com', email: 'ann@example.com' });
      const changes = { username: 'former.ann@example.com', email: 'former.ann@example.com' };
      const freeing = connector.accounts.update(await connector.accounts.get(id, LEAVER), changes, LEAVER);
      await expect(freeing).rejects.toThrow('read-only (username)');
      expect((await stored(id)).email).toBe(changes.email);
    });

    it('names a sub-group by its path, and a top-level group by its name', async () => {
      const top = await connector.groups.create('app/staff');
      const { id } = await system.admin.post(`/groups/${top.id}/children`, { name: 'Admins' });
      const inner = { id, name: '/app/staff/Admins' };
      const found = await connector.accounts.get(await system.imported({ username: 'nested' }), STAYER);
      for (const group of [top, inner]) await connector.groups.add(group, found);
      expect(await connector.groups.all()).toEqual([top, inner]);
      expect((await connector.listed('nested')).groups).toEqual([top, inner]);
      for (const key of [id, inner.name]) expect(await connector.groups.find(key)).toEqual([inner]);
      expect(await connector.groups.find('APP/staff')).toEqual([top]);
      expect(await connector.groups.find('Admins')).toEqual([]);
      await connector.groups.remove(top, found);
      expect(await connector.groupsOf(found)).toEqual([inner.name]);
    });
  });
}
