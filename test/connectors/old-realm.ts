import { eventually } from '@tenure/platform/testing';
import { suiteStack } from '../servers';
import { StandIn } from '../systems/stand-in';
import { companyAt } from './connected-company';
import { PASSWORD, signsIn } from './existing-accounts';
import { someone } from './hard-cases';

/** Passes every call on to Keycloak, and shows these users as disabled when one is read by id, as versions before 26.3 do. */
async function olderKeycloak(stack, { url }, lockedOut) {
  const proxy = await new StandIn().start(stack);
  proxy.fault = async ({ method, path, query, headers, raw }) => {
    const passed = Object.entries(headers).filter(([name]) => ['authorization', 'content-type'].includes(name));
    const response = await fetch(`${url}${path}?${new URLSearchParams(query)}`, {
      method,
      headers: passed,
      body: raw || null,
    });
    const body = JSON.parse((await response.text()) || 'null');
    return [response.status, lockedOut.includes(body?.username) ? { ...body, enabled: false } : body];
  };
  return proxy;
}

/** What is peculiar to Keycloak. It is slow to start, so the suite that starts it calls this. */
export function oldRealm(running) {
  describe('in a realm with a history', () => {
    const stack = suiteStack();
    let realm;
    const company = companyAt(() => realm);
    const { adopt, connect, holds, joined, left, shows } = company;
    const imported = ({ login, email }, more) =>
      realm.imported({
        username: login,
        email,
        firstName: 'Made',
        lastName: 'Up',
        credentials: [{ type: 'password', value: PASSWORD }],
        ...more,
      });

    beforeAll(async () => {
      realm = await running().beside('old', { bruteForceProtected: true, failureFactor: 2, waitIncrementSeconds: 900 });
    });

    it('disables a leaver whose surname the default user profile refuses', async () => {
      const { person, account } = someone();
      await imported(account, { lastName: 'Smith (Contractor)' });
      await connect();
      await left(await company.tenant.user({}, person));
      expect(await realm.user(account.login)).toMatchObject({ enabled: false, lastName: 'Smith （Contractor）' });
      expect(await signsIn(realm, account.login)).toBe(false);
    });

    it('serves and closes a joiner with such a surname', async () => {
      await connect();
      const user = await joined({}, { first_name: 'Sam', last_name: 'Smith (Contractor)' });
      await realm.setPassword(user.email, PASSWORD);
      expect(await signsIn(realm, user.email)).toBe(true);
      await left(user);
      expect(await signsIn(realm, user.email)).toBe(false);
    });

    it('closes an account whose only key is an employee number that the profile hides', async () => {
      const { tenant } = company;
      const { person, account } = someone();
      const attributes = { employeeNumber: [person.external_id] };
      await imported({ ...account, email: `${account.login}@example.org` }, { attributes });
      const connector = await connect();
      await tenant.reconcile(connector);
      expect(await signsIn(realm, account.login)).toBe(true);
      const user = await tenant.user({}, person);
      expect(await left(user)).toMatchObject({ evidence: 'read_back' });
      expect(await signsIn(realm, account.login)).toBe(false);
      await tenant.reconcile(connector);
      expect(await tenant.all(`/accounts?user_id=${user.id}`)).toMatchObject([{ name: account.login }]);
    });

    it('matches by an employee number that the profile declares', async () => {
      const { tenant } = company;
      const { person, account } = someone();
      const permissions = { view: ['admin'], edit: ['admin'] };
      await realm.changeProfile((profile) => ({
        ...profile,
        attributes: [...profile.attributes, { name: 'employeeId', permissions }],
      }));
      await imported({ login: account.login }, { attributes: { employeeId: [person.external_id] } });
      const user = await tenant.user({}, person);
      await tenant.reconcile(await connect({ mode: 'observe' }));
      expect(await tenant.all(`/accounts?user_id=${user.id}`)).toMatchObject([
        { name: account.login, employee_number: person.external_id, matched_by: 'employee_number' },
      ]);
    });

    it('disables a leaver who is locked out after wrong passwords, and so is shown as disabled', async () => {
      const { tenant } = company;
      const { person, account } = someone();
      const lock = `/attack-detection/brute-force/users/${await imported(account)}`;
      await eventually(async () => {
        await realm.canSignIn(account.login, 'wrong');
        expect((await realm.admin.get(lock)).disabled).toBe(true);
      });
      const proxy = await olderKeycloak(stack, realm, [account.login]);
      const connector = await connect({ config: { ...realm.config, base_url: proxy.url }, mode: 'observe' });
      const user = await tenant.user({}, person);
      await tenant.become(user, 'deactivated');
      expect(await company.stepOf(user, 'unconfirmed')).toMatchObject({ accounts: [{ enabled: true }] });
      await tenant.send('PATCH', `/connectors/${connector.id}`, { mode: 'enforce' });
      await tenant.verified(user);
      await realm.admin.send('DELETE', lock);
      expect(await signsIn(realm, account.login)).toBe(false);
    });

    it('adopts a sub-group, and takes a leaver out of it after it was renamed', async () => {
      const { tenant } = company;
      const { person, account } = someone();
      await realm.handMade({ ...account, groups: ['Staff'] });
      const [parent] = await realm.admin.get('/groups?search=Staff');
      const { id } = await realm.admin.post(`/groups/${parent.id}/children`, { name: 'Admins' });
      await realm.admin.send('PUT', `/users/${(await realm.user(account.login)).id}/groups/${id}`);
      const user = await tenant.user({}, person);
      await adopt(await connect());
      await holds(user, ['/Staff/Admins', 'Staff']);
      await realm.admin.send('PUT', `/groups/${id}`, { name: 'Owners' });
      await left(user);
      await shows(account.login, { enabled: false, groups: [] });
    });

    it('sends the client secret by HTTP Basic if it is told to', async () => {
      const proxy = await olderKeycloak(stack, realm, []);
      const { id } = await connect({
        config: { ...realm.config, base_url: proxy.url },
        credentials: { ...realm.credentials, client_authentication: 'basic' },
      });
      expect(await company.tenant.post(`/connectors/${id}/test`)).toEqual({ success: true, error: null });
      expect(proxy.calls[0]).toMatchObject({
        raw: 'grant_type=client_credentials',
        headers: { authorization: expect.stringMatching(/^Basic /) },
      });
    });

    it('observes with the role view-users alone', async () => {
      const viewed = await running().beside('viewed', {}, 'view-users');
      await viewed.handMade({ login: 'jdoe', groups: ['Staff'] });
      await company.tenant.reconcile(await connect({ config: viewed.config, mode: 'observe' }));
      expect(await company.tenant.all('/accounts')).toMatchObject([{ name: 'jdoe', groups: ['Staff'] }]);
    });

    it('reads more users and members than a page holds', async () => {
      await realm.admin.post('/groups', { name: 'Crowd' });
      const users = Array.from({ length: 230 }, (_, n) => ({ username: `crowd-${n}`, groups: ['/Crowd'] }));
      await realm.admin.post('/partialImport', { users });
      await company.tenant.reconcile(await connect());
      const accounts = await company.tenant.all('/accounts?q=crowd-');
      expect(accounts.filter(({ groups }) => groups.includes('Crowd'))).toHaveLength(230);
    });
  });
}
