import { Api, eventually, Tenant } from '@tenure/platform/testing';
import { fromNow, onEitherBus } from '../servers';

onEitherBus('non-human identities', ({ shared }) => {
  let tenant, manager, owner;
  const grant = async ({ id }, name, more = {}) => {
    const entitlement_id = await tenant.entitlement(name);
    await tenant.send('PATCH', `/governance/entitlements/${entitlement_id}`, more);
    await tenant.post('/governance/assignments', { entitlement_id, target_type: 'nhi', target_id: id });
  };

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    manager = await tenant.user();
    owner = await tenant.user({}, { manager_id: manager.id });
  });

  it('get no birthright access, and lose what they were given when they expire', async () => {
    await tenant.policy('All', [{ attribute: 'a', operator: 'not_exists' }], ['mail/box']);
    const backups = await tenant.machine('service_account', 'Backups', owner, { risk_level: 'high' });
    await grant(backups, 'files/read');
    await eventually(async () => expect(await tenant.commanded(backups)).toEqual(['files/read']));
    await tenant.send('PATCH', `/nhi/${backups.id}`, { expires_at: fromNow(1500) });
    await eventually(async () => expect(await tenant.commanded(backups)).toEqual([]));
    expect(await tenant.get(`/nhi/${backups.id}`)).toMatchObject({ state: 'deactivated', risk_level: 'high' });
    expect(await tenant.refusal('POST', `/nhi/${backups.id}/transitions`, { target_state: 'active' })).toBe(
      '409 expired',
    );
    expect([await tenant.total('/users'), await tenant.total('/nhi')]).toEqual([3, 1]);
  });

  it('rotate credentials with an overlap, and record their last use', async () => {
    const { id } = await tenant.machine('service_account', 'Backups', owner);
    const rotate = async (overlap_seconds) =>
      new Api(shared.url, (await tenant.post(`/nhi/${id}/credentials/rotate`, { overlap_seconds })).api_key);
    const statuses = (...keys) => Promise.all(keys.map(async (key) => (await key.call('GET', '/auth/me')).status));
    const [first, second] = [await rotate(), await rotate(3600)];
    expect((await tenant.get(`/nhi/${id}`)).last_used_at).toBeNull();
    expect(await statuses(first, second)).toEqual([200, 200]);
    expect((await tenant.get(`/nhi/${id}`)).last_used_at).toEqual(expect.any(String));
    const third = await rotate(0);
    expect(await statuses(first, second, third)).toEqual([401, 401, 200]);
    await tenant.post(`/nhi/${id}/transitions`, { target_state: 'suspended' });
    expect(await statuses(third)).toEqual([401]);
  });

  it("pass, like a leaver's applications, to the backup, else the manager, else an admin", async () => {
    const backup = await tenant.user();
    const paths = [
      `/nhi/${(await tenant.machine('agent', 'Helper', owner, { backup_owner_id: backup.id })).id}`,
      `/nhi/${(await tenant.machine('service_account', 'Backups', owner)).id}`,
      `/governance/entitlements/${await tenant.entitlement('crm/agent')}`,
      `/governance/applications/${tenant.applications.get('crm')}`,
    ];
    for (const path of paths.slice(2)) await tenant.send('PATCH', path, { owner_id: owner.id });
    const owners = () => Promise.all(paths.map(async (path) => (await tenant.get(path)).owner_id));

    await tenant.become(owner, 'deactivated');
    await eventually(async () => expect(await owners()).toEqual([backup.id, ...Array(3).fill(manager.id)]));
    await eventually(async () =>
      expect(await tenant.all(`/mail/outbox?user_id=${backup.id}`)).toMatchObject([
        { kind: 'new_owner', body: expect.stringContaining('Helper') },
      ]),
    );
    await tenant.become(manager, 'deactivated');
    await eventually(async () => expect(await owners()).toEqual([backup.id, ...Array(3).fill(tenant.adminId)]));
    expect(await tenant.total('/nhi?state=active')).toBe(2);
    expect(await tenant.refusal('POST', '/nhi', { type: 'agent', name: 'Late', owner_id: owner.id })).toBe(
      '400 invalid_input',
    );
  });

  it("pass to the manager of an owner who is erased at once, as the owner's assets do", async () => {
    const agent = await tenant.machine('agent', 'Helper', owner);
    const asset = await tenant.post('/assets', { type: 'document', name: 'Plans', owner_id: owner.id });
    await tenant.archive(owner, { assetAction: 'transfer-to-manager' });
    await tenant.post(`/users/${owner.id}/erase`);
    for (const path of [`/nhi/${agent.id}`, `/assets/${asset.id}`])
      expect((await tenant.get(path)).owner_id).toBe(manager.id);
  });

  it('may use a tool only by its grant, with its permissions, in a fitting context and while active', async () => {
    const agent = await tenant.machine('agent', 'Helper', owner);
    const tool = await tenant.post('/nhi/tools', { name: 'refund', required_permissions: ['payments:refund'] });
    const monday = { time: '2027-03-15T10:00:00Z', location: 'GB', device_trust: 'managed' };
    const ask = async (context = monday) =>
      (await tenant.post('/authorize', { identity_id: agent.id, tool: 'refund', context })).code;
    expect(await ask()).toBe('tool_not_granted');
    await tenant.post(`/nhi/${agent.id}/tools/${tool.id}`);
    expect(await ask()).toBe('no_permission');
    await grant(agent, 'payments/refunder', {
      permissions: ['payments:refund'],
      permission_conditions: [
        { attribute: 'time.weekday', operator: 'not_in', value: ['saturday', 'sunday'] },
        { attribute: 'location', operator: 'not_equals', value: 'XX' },
        { attribute: 'device_trust', operator: 'equals', value: 'managed' },
      ],
    });
    expect(await ask()).toBe('allowed');
    for (const change of [
      { time: '2027-03-14T10:00:00Z' },
      { location: 'xx' },
      { location: undefined },
      { device_trust: 'unknown' },
    ]) {
      expect(await ask({ ...monday, ...change })).toBe('condition_failed');
    }
    await tenant.post(`/nhi/${agent.id}/transitions`, { target_state: 'suspended' });
    expect(await ask()).toBe('not_active');
    expect([
      await tenant.refusal('POST', `/nhi/${owner.id}/tools/${tool.id}`),
      await tenant.refusal('DELETE', `/nhi/tools/${tool.id}`),
    ]).toEqual(['409 not_an_agent', '409 in_use']);
  });
});
