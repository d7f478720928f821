import { eventually, query, Tenant } from '@tenure/platform/testing';
import { embedded, onEitherBus, suiteStack } from '../servers';
import { Graph } from '../systems/graph';
import { Okta } from '../systems/okta';
import { describeSlapd, Slapd } from '../systems/slapd';
import { StandIn } from '../systems/stand-in';

const SYSTEMS = { okta: Okta, entra: Graph, ldap: Slapd };

/** A tenant with a directory of this provider that holds these people. */
async function synced(stack, url, provider, ids, settings = {}) {
  const [tenant, system] = [await Tenant.provision(url), await new SYSTEMS[provider]().start(stack)];
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  for (const id of ids) await system.put(id);
  const { config, credentials } = system;
  const { id } = await tenant.post('/directories', {
    name: 'Staff',
    provider,
    config,
    credentials,
    create_users: true,
    update_users: true,
    ...settings,
  });
  const path = `/directories/${id}`;
  const user = async (name) => (await tenant.get(`/users?email=${name}@example.com`)).items[0];
  return {
    tenant,
    system,
    path,
    user,
    sync: async (mode = 'full') => tenant.finished((await tenant.post(`${path}/sync`, { mode })).id),
    states: (...names) => Promise.all(names.map(async (name) => (await user(name))?.state)),
  };
}

for (const provider of Object.keys(SYSTEMS)) {
  (provider === 'ldap' ? describeSlapd : describe)(`a directory of ${provider}`, () => {
    const stack = suiteStack();
    const start = (ids, settings) => synced(stack, embedded.url, provider, ids, settings);

    it('is tested, and keeps its secrets', async () => {
      const { tenant, system, path } = await start([...'abcde']);
      expect(await tenant.post(`${path}/test`)).toEqual({ success: true, users: 5, complete: true, error: null });
      const [name, secret] = Object.entries(system.credentials).at(-1);
      expect(JSON.stringify(await tenant.get('/directories'))).not.toContain(secret);
      const moved = provider === 'ldap' ? { url: 'ldap://host.invalid' } : { base_url: 'https://host.invalid' };
      expect((await tenant.call('PATCH', path, { config: moved })).body.errors).toMatchObject([
        { field: 'credentials' },
      ]);
      await tenant.send('PATCH', path, { credentials: { ...system.credentials, [name]: 'wrong' } });
      expect(await tenant.post(`${path}/test`)).toMatchObject({
        success: false,
        error: expect.stringMatching(/401|49/),
      });
    });

    it('holds a reading that would harm too many, also one of changes alone, until a later one or an admin ends that', async () => {
      const ids = [...'abcdefghijkl'];
      const { tenant, system, sync, user } = await start(ids);
      const putAll = async (state) => {
        for (const id of ids) await system.put(id, state);
      };
      await sync();
      await putAll({ enabled: false });
      const disabled = await sync();
      expect(disabled).toMatchObject({ status: 'held', result: { users_losing: 12, archived: 0 } });
      await putAll({ department: 'Finance' });
      const moved = await sync('changes');
      expect(moved.result.summary).toEqual(['Department went from Sales to Finance for 12 of 13 people.']);
      expect((await tenant.get(`/operations/${disabled.id}`)).status).toBe('cancelled');
      expect(await user('a')).toMatchObject({ state: 'active', attributes: { department: 'Sales' } });
      await tenant.post(`/operations/${moved.id}/approve`);
      expect((await tenant.finished(moved.id)).result).toMatchObject({ updated: 12 });
      expect((await user('a')).attributes).toMatchObject({ department: 'Finance' });
    });

    it('creates, updates, archives the disabled and the vanished, and says so for each', async () => {
      const { tenant, system, path, sync, states, user } = await start([...'abcde']);
      await system.put('f', { enabled: false });
      expect((await sync()).result).toMatchObject({ scanned: 6, created: 5, skipped: 1, provisioned: 5 });
      const { id } = await user('a');
      await system.put('a', { email: 'renamed@example.com', department: 'Finance' });
      await system.put('b', { enabled: false });
      await system.remove('c');
      const run = await sync();
      expect(run.result).toMatchObject({ updated: 1, archived: 2, absent: 1, unchanged: 2 });
      expect(await user('renamed')).toMatchObject({ id, attributes: { department: 'Finance' } });
      expect(await states(...'bcdf')).toEqual(['archived', 'archived', 'active', undefined]);
      const entries = await tenant.all(`${path}/runs/${run.id}/users?action=archived`);
      expect([entries.map(({ email }) => email), await tenant.total(`${path}/runs`)]).toEqual([
        ['b@example.com', 'c@example.com'],
        2,
      ]);
    });

    it('reads changes between full reads, and unarchives only whom it archived', async () => {
      const { tenant, system, sync, states, user } = await start([...'abc'], { auto_unarchive: true });
      await sync();
      await tenant.become(await user('b'), 'deactivated');
      for (const id of 'ab') await system.put(id, { enabled: false });
      expect(await sync('changes')).toMatchObject({ input: { mode: 'changes' }, result: { archived: 2 } });
      for (const id of 'ab') await system.put(id);
      await sync('changes');
      expect(await states(...'abc')).toEqual(['active', 'archived', 'active']);
    });

    it('links by email once, and never to a leaver or the owner', async () => {
      const { tenant, system, sync, states } = await start([...'abc'], {
        create_users: false,
        update_users: false,
        auto_unarchive: true,
      });
      await system.put('owner', { email: 'admin@tenure.invalid', enabled: false });
      const a = await tenant.user({}, { email: 'A@example.com' });
      await tenant.become(await tenant.user({}, { email: 'b@example.com' }), 'deactivated');
      expect((await sync()).result).toMatchObject({ updated: 1, skipped: 3 });
      await system.put('a', { email: 'other@example.com', enabled: false });
      await sync();
      expect(await tenant.get(`/users/${a.id}`)).toMatchObject({ state: 'archived', attributes: {} });
      expect(await states('b', 'c')).toEqual(['deactivated', undefined]);
    });

    it('links the new account of someone who also has an old one', async () => {
      const { tenant, system, sync, states } = await start([], { create_users: false });
      await tenant.user({}, { email: 'a@example.com' });
      await system.put('a-old', { email: 'a@example.com', enabled: false });
      await system.put('b-new', { email: 'a@example.com' });
      await sync();
      expect(await states('a')).toEqual(['active']);
    });

    it('holds what an edit of its mapping would take from many', async () => {
      const { tenant, path, sync, user } = await start([...'abcdefghijkl']);
      await sync();
      await tenant.send('PATCH', path, { mapping: { department: provider === 'okta' ? 'profile.email' : 'mail' } });
      expect(await sync()).toMatchObject({ status: 'held', result: { users_losing: 12 } });
      expect((await user('a')).attributes.department).toBe('Sales');
    });

    it('holds a read with nobody in it', async () => {
      const { tenant, system, sync } = await start([...'abcde']);
      await sync();
      for (const id of 'abcde') await system.remove(id);
      expect([(await sync()).status, await tenant.total('/users?state=active')]).toEqual(['held', 6]);
    });

    it("keeps groups, takes over none of Tenure's by name, and brakes the loss of members", async () => {
      const { tenant, system, sync, user } = await start([...'abcd'], { sync_groups: true });
      await tenant.group('Admins', ['vault/open']);
      await system.putGroup('g', 'Admins', [...'abcd']);
      await sync();
      await tenant.giveGroup((await tenant.get('/groups?display_name=Admins (Staff)')).items[0], 'wiki/read');
      await tenant.configure({ brake_minimum: 2 });
      await system.putGroup('g', 'Admins', [...'cd']);
      const held = await sync();
      expect([held.status, await tenant.held(await user('a'))]).toEqual(['held', ['crm/agent', 'wiki/read']]);
      await tenant.post(`/operations/${held.id}/approve`);
      await tenant.finished(held.id);
      expect([await tenant.held(await user('a')), await tenant.held(await user('c'))]).toEqual([
        ['crm/agent'],
        ['crm/agent', 'wiki/read'],
      ]);
    });
  });
}

onEitherBus('directory sync', ({ shared }) => {
  const stack = suiteStack();

  it('infers no absence when page 2 fails, acts on what it read, and alerts once', async () => {
    const { tenant, system, sync, states } = await synced(stack, shared.url, 'okta', [...'abcdef']);
    await sync();
    system.put('a', { status: 'SUSPENDED' });
    system.fault = ({ query }) => (query.after ? [500, {}] : null);
    expect(await sync()).toMatchObject({
      status: 'failed',
      result: { error: expect.stringContaining('500'), archived: 1 },
    });
    await sync();
    expect([await states('a', 'f'), await tenant.total('/alerts')]).toEqual([['archived', 'active'], 1]);
  });

  it('waits out a 429, and runs once at a time', async () => {
    const { tenant, system, path } = await synced(stack, shared.url, 'okta', [...'abcd']);
    system.fault = () => [429, { errorCode: 'E0000047' }, { 'x-rate-limit-reset': Math.ceil(Date.now() / 1000) + 1 }];
    const { id } = await tenant.post(`${path}/sync`);
    await eventually(() => expect(system.calls).not.toEqual([]));
    expect(await tenant.refusal('POST', `${path}/sync`)).toBe('409 sync_running');
    system.fault = null;
    expect((await tenant.finished(id)).result.created).toBe(4);
  });

  it('renews its token, sees deletions in a delta, and reads all when that has expired', async () => {
    const { system, sync, states } = await synced(stack, shared.url, 'entra', [...'abcd']);
    await sync();
    system.remove('a');
    system.fault = ({ path }) =>
      path.endsWith('/users/a') && system.calls.at(-2).path.endsWith('delta') ? system.tokens.clear() : null;
    expect((await sync('changes')).result).toMatchObject({ scanned: 1, archived: 1 });
    system.remove('b');
    system.oldestDelta = system.changes.length;
    expect(await sync('changes')).toMatchObject({ input: { mode: 'full' }, result: { absent: 1 } });
    expect(await states(...'abc')).toEqual(['archived', 'archived', 'active']);
  });

  it('sends its token to no other host that a page names', async () => {
    const { system, sync } = await synced(stack, shared.url, 'okta', ['a']);
    const other = await new StandIn().start(stack);
    system.fault = () => [200, [], { link: `<${other.url}/next>; rel="next"` }];
    expect([(await sync()).status, other.calls]).toEqual(['failed', []]);
  });

  it('runs by itself when it is due', async () => {
    const { tenant, states } = await synced(stack, shared.url, 'okta', ['a']);
    await query(
      shared.env.TENURE_DATABASE_URL,
      'UPDATE directory_states SET next_run_at = now() WHERE tenant_id = $1',
      [tenant.id],
    );
    await eventually(async () => expect(await states('a')).toEqual(['active']));
  });
});

describeSlapd('a large OpenLDAP', () => {
  const stack = suiteStack();

  it('is read in pages, and a size limit is no absence', async () => {
    const ids = Array.from({ length: 1200 }, (_, n) => `p${n}`);
    const { tenant, system, path, sync, user } = await synced(stack, embedded.url, 'ldap', ids);
    await system.put('p1', { manager: system.dnOf('P0') });
    expect((await sync()).result.created).toBe(1200);
    await tenant.send('PATCH', path, { credentials: system.limited });
    expect(await sync()).toMatchObject({
      status: 'failed',
      result: { error: expect.stringContaining('size limit'), absent: 0 },
    });
    expect((await user('p1')).manager_id).toBe((await user('p0')).id);
  });
});
