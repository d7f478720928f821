import { Api, eventually, Tenant } from '@tenure/platform/testing';
import { embedded, onEachBus } from '../servers';

const PASSWORD = 'a made-up passphrase 7!';
const [OSLO, BERGEN] = [{ location: 'Oslo' }, { location: 'Bergen' }];
const [NOT_FOUND, OUTRANKED] = ['404 not_found', '403 beyond_own_permissions'];

let tenant;

const giveRole = ({ id }, role) => tenant.send('PUT', `/users/${id}/role`, { role });

async function holderOf(role, attributes = OSLO, more = {}) {
  const holder = await tenant.member(attributes, more);
  await giveRole(holder, role);
  return holder;
}

/** A copy of a ready-made role, with a limit. */
async function limited(readyMade, name, limit) {
  const { permissions } = (await tenant.all('/delegated-roles')).find((role) => role.name === readyMade);
  return tenant.post('/delegated-roles', { name, permissions, ...limit });
}

const idsIn = async (api, path) => (await api.all(path)).map(({ id }) => id).sort();
const stateOf = async ({ id }) => (await tenant.get(`/users/${id}`)).state;

describe('delegated roles', () => {
  beforeEach(async () => {
    tenant = await Tenant.provision(embedded.url);
  });

  it('are ready-made or defined, and refuse what cannot work', async () => {
    const role = await limited('help_desk', 'desk_oslo', { conditions: OSLO });
    const holder = await holderOf('desk_oslo');
    expect((await tenant.all('/delegated-roles')).map(({ name, holders }) => [name, holders])).toEqual([
      ['help_desk', 0],
      ['hr', 0],
      ['application_owner', 0],
      ['desk_oslo', 1],
    ]);
    const define = (more) =>
      tenant.refusal('POST', '/delegated-roles', { name: 'x', permissions: ['users:read'], ...more });
    for (const name of ['admin', 'hr', 'desk_oslo']) expect(await define({ name })).toBe('409 duplicate_name');
    for (const bad of [
      { name: 'Help desk' },
      { permissions: ['tenant:write'] },
      { conditions: [] },
      { application_ids: [] },
      { conditions: { lifecycle_state: 'active' } },
    ])
      expect([bad, await define(bad)]).toEqual([bad, '400 invalid_input']);
    expect(await tenant.refusal('PUT', `/users/${holder.id}/role`, { role: 'unknown' })).toBe('400 invalid_input');
    expect(await tenant.refusal('DELETE', `/delegated-roles/${role.id}`)).toBe('409 in_use');

    await tenant.become(holder, 'deactivated');
    await tenant.send('DELETE', `/delegated-roles/${role.id}`);
    await tenant.become(holder, 'active');
    expect((await tenant.get(`/users/${holder.id}/role`)).role).toBe('member');
  });

  it('keep lists, totals, search, exports and the audit log to the people who match', async () => {
    const boss = await tenant.user(BERGEN, { display_name: 'Nordmann, Berit' });
    const ola = await tenant.user({ location: ' OSLO' }, { display_name: 'Nordmann, Ola', manager_id: boss.id });
    const kari = await tenant.user({ location: ['Bergen', 'Oslo'] });
    await tenant.user({ location: "Os'lo \\ $1 ?" });
    for (const person of [boss, ola, kari]) await tenant.grant(person, 'crm/agent');
    const permissions = ['users:read', 'access:read', 'lifecycle:read', 'audit:read'];
    const role = await tenant.post('/delegated-roles', { name: 'reader', permissions, conditions: OSLO });
    const reader = await holderOf('reader', BERGEN);

    expect(await idsIn(reader, '/users')).toEqual([ola.id, kari.id].sort());
    const holders = `/governance/entitlements/${await tenant.entitlement('crm/agent')}/holders`;
    for (const path of ['/users', '/governance/assignments', '/governance/lifecycle-events', holders])
      expect([path, await reader.total(path)]).toEqual([path, 2]);
    for (const path of ['/users?q=nordmann', '/names?q=nordmann'])
      expect((await reader.get(path)).items.map(({ id }) => id)).toEqual([ola.id]);
    expect((await reader.get(`/users/${ola.id}`)).manager_id).toBeNull();
    for (const path of ['', '/export']) expect(await reader.refusal('GET', `/users/${boss.id}${path}`)).toBe(NOT_FOUND);
    await eventually(async () => expect(await reader.total('/audit')).toBe(4));
    const csv = await reader.get('/audit?format=csv');
    expect(csv.trim().split('\n')).toHaveLength(5);
    expect(csv).not.toMatch(new RegExp(`${boss.id}|${tenant.adminId}|Berit`));

    await tenant.move(ola, BERGEN);
    expect(await reader.refusal('GET', `/users/${ola.id}`)).toBe(NOT_FOUND);
    await tenant.send('PATCH', `/delegated-roles/${role.id}`, { conditions: { location: "os'lo \\ $1 ?" } });
    expect(await reader.total('/users')).toBe(1);
  });

  it('let a help desk reset those who have no more than it, and pass on no more than it has', async () => {
    await limited('help_desk', 'desk_oslo', { conditions: OSLO });
    const [desk, member, outsider] = [await holderOf('desk_oslo'), await tenant.user(OSLO), await tenant.user(BERGEN)];
    const superiors = [await holderOf('admin'), await holderOf('auditor'), await holderOf('help_desk')];
    const acts = [
      ['POST', 'invitation'],
      ['DELETE', 'invitation'],
      ['DELETE', 'factors'],
      ['DELETE', 'sessions'],
      ['PUT', 'role', { role: 'member' }],
    ];
    for (const [method, part, body] of acts) {
      await desk.send(method, `/users/${member.id}/${part}`, body);
      expect([part, await desk.refusal(method, `/users/${outsider.id}/${part}`, body)]).toEqual([part, NOT_FOUND]);
      for (const { id } of superiors)
        expect([part, await desk.refusal(method, `/users/${id}/${part}`, body)]).toEqual([part, OUTRANKED]);
    }
    for (const role of ['admin', 'auditor', 'hr', 'help_desk'])
      expect([role, await desk.refusal('PUT', `/users/${member.id}/role`, { role })]).toEqual([role, OUTRANKED]);
    await desk.send('PUT', `/users/${member.id}/role`, { role: 'desk_oslo' });

    const unlimited = superiors[2];
    for (const route of ['POST /api-keys', 'POST /admin/scim/tokens', 'PATCH /auth/policy', 'POST /delegated-roles'])
      expect([route, await unlimited.refusal(...route.split(' '), {})]).toEqual([route, '403 not_delegated']);
  });

  it('keep a narrow key from defining or widening a role beyond its scopes', async () => {
    const role = await tenant.post('/delegated-roles', { name: 'writer', permissions: ['users:write'] });
    const { api_key } = await tenant.post('/api-keys', { name: 'Narrow', scopes: ['auth:write', 'self:write'] });
    const key = new Api(tenant.url, api_key);
    expect(await key.refusal('POST', '/delegated-roles', { name: 'x', permissions: ['users:read'] })).toBe(OUTRANKED);
    expect(await key.refusal('PATCH', `/delegated-roles/${role.id}`, { conditions: null })).toBe(OUTRANKED);
  });

  it("hold a key to its owner's present permissions and limits", async () => {
    const role = await limited('help_desk', 'desk', {});
    const desk = await holderOf('desk', OSLO, { password: PASSWORD });
    const session = await tenant.signIn(desk, PASSWORD);
    expect(await session.refusal('POST', '/auth/api-keys', { name: 'Wide', scopes: ['users:write'] })).toMatch(
      /^40[03]/,
    );
    const key = new Api(tenant.url, (await session.post('/auth/api-keys', { name: 'Own' })).api_key);
    expect(await key.total('/users')).toBe(2);
    await tenant.send('PATCH', `/delegated-roles/${role.id}`, { conditions: OSLO });
    expect(await idsIn(key, '/users')).toEqual([desk.id]);
    await tenant.send('PATCH', `/delegated-roles/${role.id}`, { permissions: ['access:read'] });
    expect(await key.refusal('GET', '/users')).toBe('403 forbidden');
  });

  it('need a second factor as soon as any role does', async () => {
    const desk = await holderOf('help_desk', OSLO, { password: PASSWORD });
    await tenant.send('PATCH', '/auth/policy', { mfa_required_roles: ['admin'] });
    expect(await (await tenant.signIn(desk, PASSWORD)).refusal('GET', '/users')).toBe('403 mfa_enrolment_required');
  });

  it('let limited HR change its people, but move nobody in or out, and not itself', async () => {
    await limited('hr', 'hr_oslo', { conditions: OSLO });
    const [hr, admin, outsider] = [await holderOf('hr_oslo'), await holderOf('admin'), await tenant.user(BERGEN)];
    const ola = await hr.post('/users', { email: 'ola@example.com', attributes: OSLO });
    const change = ({ id }, body) => hr.refusal('PATCH', `/users/${id}`, body);
    await hr.send('PATCH', `/users/${ola.id}`, { attributes: { title: 'Clerk' } });

    expect(await hr.refusal('POST', '/users', { email: 'b@example.com', attributes: BERGEN })).toBe('403 beyond_limit');
    for (const attributes of [BERGEN, null, { location: null }])
      expect(await change(ola, { attributes })).toBe('403 beyond_limit');
    const move = { user_id: ola.id, event_type: 'mover', attributes_before: OSLO, attributes_after: BERGEN };
    expect(await hr.refusal('POST', '/governance/lifecycle-events/trigger', move)).toBe('403 beyond_limit');
    expect(await change(outsider, { attributes: OSLO })).toBe(NOT_FOUND);
    expect(await change(hr, { attributes: { department: 'Finance' } })).toBe('403 own_account');
    expect(await change(ola, { manager_id: hr.id })).toBe('403 own_account');
    expect(await change(ola, { manager_id: outsider.id })).toBe('400 invalid_input');
    expect(await change(admin, { email: 'taken@example.com' })).toBe(OUTRANKED);
    expect(await change(ola, { password: PASSWORD })).toBe(OUTRANKED);
    const later = { object_id: admin.id, target_state: 'deactivated', scheduled_at: '2999-01-01' };
    expect(await hr.refusal('POST', '/governance/lifecycle/scheduled', later)).toBe(OUTRANKED);
    expect(await hr.refusal('POST', '/imports?source=hr', 'employee_id\n1')).toBe('403 beyond_limit');
    expect((await tenant.get(`/users/${ola.id}`)).attributes).toEqual({ ...OSLO, title: 'Clerk' });
    expect(await tenant.total('/users?email=b@example.com')).toBe(0);
  });

  it('let HR import a roster, but for the rows that would change an admin', async () => {
    const roster = (status, domain) =>
      `employee_id,email,status\n${['ada', 'ola'].map((id) => `${id},${id}@${domain},${status}`).join('\n')}`;
    await tenant.import(roster('Active', 'example.com'));
    const [ada, ola, hr] = [await tenant.person('ada'), await tenant.person('ola'), await holderOf('hr')];
    await giveRole(ada, 'admin');
    const imported = async (file, mode = '') => tenant.finished((await hr.post(`/imports?source=hr${mode}`, file)).id);

    expect(await imported(roster('Active', 'example.com'))).toMatchObject({ status: 'completed', failed: 0 });
    expect(await imported(roster('Active', 'example.org'))).toMatchObject({ status: 'completed', failed: 1 });
    expect([(await tenant.person('ada')).email, (await tenant.person('ola')).email]).toEqual([
      'ada@example.com',
      'ola@example.org',
    ]);
    expect(await imported('employee_id,status\nola,Active', '&mode=full')).toMatchObject({
      status: 'completed',
      failed: 1,
    });
    const { results } = await hr.post('/hr-events', {
      events: ['ada', 'ola'].map((person_id) => ({ id: person_id, source: 'hr', type: 'leaver', person_id })),
    });
    expect(results.map(({ status }) => status)).toEqual(['rejected', 'applied']);
    expect([await stateOf(ada), await stateOf(ola)]).toEqual(['active', 'deactivated']);
    const alert = { kind: 'leaver_refused', user_id: ada.id };
    expect(await tenant.all('/alerts')).toMatchObject([alert, alert]);
  });

  it('keep HR from bringing a role back by withdrawing a leaver', async () => {
    await tenant.hr({ type: 'joiner', person_id: 'ada', effective_at: '2020-01-01' });
    const [ada, hr] = [await tenant.person('ada'), await holderOf('hr')];
    await giveRole(ada, 'admin');
    await tenant.hr({ id: 'left', type: 'leaver', person_id: 'ada', effective_at: '2021-01-01' });
    const send = async (event) =>
      (await hr.post('/hr-events', { events: [{ source: 'hr', person_id: 'ada', ...event }] })).results[0].status;
    expect(await send({ id: 'undone', type: 'cancel', replaces: 'left' })).toBe('rejected');
    expect(await send({ id: 'back', type: 'joiner', effective_at: '2022-01-01' })).toBe('applied');
    expect((await tenant.get(`/users/${ada.id}/role`)).role).toBe('member');
  });

  it('let an application owner grant and remove access to their own applications only', async () => {
    const [owner, ola] = [await holderOf('application_owner'), await tenant.user(OSLO)];
    const payroll = await tenant.grant(ola, 'payroll/approve');
    await tenant.separate('crm/admin', 'payroll/approve');
    expect(await owner.total('/governance/applications')).toBe(0);
    await tenant.send('PATCH', `/governance/applications/${tenant.applications.get('crm')}`, { owner_id: owner.id });
    const grant = async (name, { id }, target_type = 'user') =>
      owner.call('POST', '/governance/assignments', {
        entitlement_id: await tenant.entitlement(name),
        target_type,
        target_id: id,
      });

    const granted = await grant('crm/agent', ola);
    expect(await tenant.held(ola)).toEqual(['crm/agent', 'payroll/approve']);
    expect(await owner.get(`/governance/users/${ola.id}/effective-access`)).toMatchObject({
      total: 1,
      entitlements: [{ entitlement_name: 'crm/agent' }],
    });
    expect((await grant('payroll/read', ola)).status).toBe(404);
    expect((await grant('crm/agent', owner)).body.code).toBe('own_account');
    expect((await grant('crm/agent', { id: tenant.adminId })).body.code).toBe('beyond_own_permissions');
    expect((await grant('crm/agent', await tenant.group('All'), 'group')).body.code).toBe('beyond_limit');
    const { body: conflict } = await grant('crm/admin', ola);
    expect([conflict.code, conflict.detail.includes('payroll')]).toEqual(['sod_conflict', false]);
    expect(await owner.refusal('DELETE', `/governance/assignments/${payroll.id}`)).toBe(NOT_FOUND);
    await owner.send('DELETE', `/governance/assignments/${granted.body.id}`);
    expect(await tenant.held(ola)).toEqual(['payroll/approve']);
  });

  it("show managers their reports' access and owners their holders, without any role", async () => {
    const [manager, owner] = [await tenant.member({}, { external_id: 'm1' }), await tenant.member()];
    const ola = await tenant.user({}, { display_name: 'Ola', manager_id: manager.id });
    await tenant.hr({ type: 'joiner', person_id: 'k1', attributes: { display_name: 'Kari', manager: 'm1' } });
    const other = await tenant.user({}, { display_name: 'Per' });
    await tenant.become(await tenant.user({}, { manager_id: manager.id }), 'deactivated');
    await tenant.grant(ola, 'crm/agent', { expires_at: '2999-01-01T00:00:00Z' });
    for (const name of ['crm/agent', 'payroll/read']) await tenant.grant(other, name);
    await tenant.send('PATCH', `/governance/applications/${tenant.applications.get('crm')}`, { owner_id: owner.id });

    expect(await manager.all('/governance/my-reports')).toMatchObject([
      { name: 'Kari', entitlements: [] },
      {
        name: 'Ola',
        entitlements: [{ entitlement_name: 'crm/agent', sources: ['manual'], revoke_at: '2999-01-01T00:00:00.000Z' }],
      },
    ]);
    expect(await owner.all('/governance/my-holders')).toMatchObject([
      { name: 'Ola', entitlement_name: 'crm/agent' },
      { name: 'Per', entitlement_name: 'crm/agent' },
    ]);
    expect(await owner.total('/governance/my-holders?q=per')).toBe(1);
    expect([await owner.total('/governance/my-reports'), await manager.total('/governance/my-holders')]).toEqual([
      0, 0,
    ]);

    const wish = { entitlement_id: await tenant.entitlement('wiki/edit'), justification: 'Writes the manual.' };
    expect(await manager.post('/governance/access-requests', { ...wish, user_id: ola.id })).toMatchObject({
      user_id: ola.id,
      requested_by: manager.id,
    });
    expect(await manager.refusal('POST', '/governance/access-requests', { ...wish, user_id: other.id })).toBe(
      '403 forbidden',
    );
  });
});

onEachBus('a delegated role', ({ shared }) => {
  it('holds in a bulk operation, for each person', async () => {
    tenant = await Tenant.provision(shared.url);
    await limited('hr', 'hr_oslo', { conditions: OSLO });
    const hr = await holderOf('hr_oslo');
    const people = [await tenant.user(OSLO), await tenant.user(BERGEN), await holderOf('admin'), hr];
    const { id } = await hr.post('/governance/lifecycle/bulk-operations', {
      operation_type: 'deactivate',
      user_ids: people.map((person) => person.id),
    });
    await tenant.finished(id);
    const { errors } = await hr.get(`/operations/${id}`);
    expect(errors.map(({ code }) => code).sort()).toEqual(['beyond_own_permissions', 'not_found', 'own_account']);
    expect(await Promise.all(people.map(stateOf))).toEqual(['deactivated', 'active', 'active', 'active']);
  });
});
