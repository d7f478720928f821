import { Api, eventually, Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';

const SALES = { department: 'Sales' };
let tenant;

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
});

async function keyWith(scopes, more = {}) {
  const { id, api_key } = await tenant.post('/api-keys', { name: 'Narrow', scopes, ...more });
  return Object.assign(new Api(embedded.url, api_key), { id });
}

const deciderWith = (...scopes) => keyWith(['operations:write', ...scopes]);

async function withRole(role, more = {}) {
  const user = await tenant.user({}, more);
  await tenant.send('PUT', `/users/${user.id}/role`, { role });
  return user;
}

async function standingOf({ id }) {
  return { state: (await tenant.get(`/users/${id}`)).state, role: (await tenant.get(`/users/${id}/role`)).role };
}

describe("a narrowed key, on what is its user's own", () => {
  it('confirms a removal task only with a scope for that', async () => {
    const [user, { application_id }] = [await tenant.user(), await tenant.connect('badge', { type: 'manual' })];
    await tenant.send('PATCH', `/governance/applications/${application_id}`, { owner_id: tenant.adminId });
    await tenant.grant(user, 'badge/door');
    const task = (account) =>
      eventually(async () => (await tenant.all('/provisioning/tasks')).find((each) => each.account === account).id);
    await tenant.post(`/provisioning/tasks/${await task('enabled')}/confirm`);
    await tenant.become(user, 'deactivated');
    const confirm = `/provisioning/tasks/${await task('disabled')}/confirm`;

    expect(await (await keyWith(['catalogue:read'])).refusal('POST', confirm)).toBe('403 forbidden');
    expect(await tenant.total('/provisioning/tasks')).toBe(1);
    expect((await tenant.offboarding(user)).status).not.toBe('verified');
    expect((await (await keyWith(['self:write'])).post(confirm)).status).toBe('confirmed');
  });

  it("revokes itself, but its user's full key only with auth:write", async () => {
    const [full, reader] = [await keyWith(null), await keyWith(['catalogue:read'])];
    for (const key of [reader, await keyWith(['self:write'])])
      expect(await key.refusal('DELETE', `/auth/api-keys/${full.id}`)).toBe('403 forbidden');
    await full.get('/auth/me');
    await reader.send('DELETE', `/auth/api-keys/${reader.id}`);
    await (await keyWith(['auth:write'])).send('DELETE', `/auth/api-keys/${full.id}`);
    for (const key of [reader, full]) expect(await key.refusal('GET', '/auth/me')).toBe('401 unauthenticated');
  });

  it("is not narrowed if it has all of a member's permissions", async () => {
    const own = { user_id: (await tenant.user()).id };
    const [key, other] = [await keyWith(['self:write'], own), await keyWith(null, own)];
    await key.send('DELETE', `/auth/api-keys/${other.id}`);
    expect(await key.total('/auth/api-keys')).toBe(2);
  });
});

describe('deciding on an operation', () => {
  it.each([
    ['deactivate', 'deactivated'],
    ['suspend', 'suspended'],
  ])("takes all of an admin's permissions to undo their bulk %s", async (type, state) => {
    const admin = await withRole('admin');
    const undo = `/operations/${(await tenant.bulk(type, [await tenant.user(), admin])).id}/undo`;
    expect(await (await deciderWith()).refusal('POST', undo)).toBe('403 forbidden');
    for (const key of [await deciderWith('users:write'), await deciderWith('users:write', 'auth:write')])
      expect(await key.refusal('POST', undo)).toBe('403 beyond_own_permissions');
    expect((await standingOf(admin)).state).toBe(state);
    await tenant.finished((await tenant.post(undo)).id);
    expect(await standingOf(admin)).toEqual({ state: 'active', role: 'admin' });
  });

  it("takes users:write to undo a member's deactivation, or a change that left an admin their role", async () => {
    const [member, admin, key] = [await tenant.user(), await withRole('admin'), await deciderWith('users:write')];
    const operations = [
      await tenant.bulk('deactivate', [member]),
      await tenant.bulk('set_attributes', [admin], { attributes: SALES }),
    ];
    for (const { id } of operations) {
      expect(await (await deciderWith('access:write')).refusal('POST', `/operations/${id}/undo`)).toBe('403 forbidden');
      await tenant.finished((await key.post(`/operations/${id}/undo`)).id);
    }
    expect((await standingOf(member)).state).toBe('active');
    expect((await tenant.get(`/users/${admin.id}`)).attributes).toEqual({});
  });

  it('takes policies:write to approve, cancel or undo a change to a policy', async () => {
    const [person] = await tenant.people(12, SALES);
    const policy = await tenant.policy('Sales', SALES, ['crm/use'], { grace_period_days: 0 });
    const [wrong, right] = [await deciderWith('users:write', 'access:write'), await deciderWith('policies:write')];
    const statusOfPolicy = async () => (await tenant.get(`/governance/birthright-policies/${policy.id}`)).status;
    const refusal = ({ id }, verb) => wrong.refusal('POST', `/operations/${id}/${verb}`);

    const held = await tenant.change(policy, 'POST', '/disable');
    for (const verb of ['approve', 'cancel']) expect(await refusal(held, verb)).toBe('403 forbidden');
    expect((await tenant.get(`/operations/${held.id}`)).status).toBe('held');
    expect(await statusOfPolicy()).toBe('inactive');
    await right.post(`/operations/${held.id}/cancel`);
    expect(await statusOfPolicy()).toBe('active');

    const again = await tenant.change(policy, 'POST', '/disable');
    await right.post(`/operations/${again.id}/approve`);
    await tenant.finished(again.id);
    expect(await refusal(again, 'undo')).toBe('403 forbidden');
    expect(await tenant.held(person)).toEqual([]);
    await tenant.finished((await right.post(`/operations/${again.id}/undo`)).id);
    expect(await tenant.held(person)).toEqual(['crm/use']);
  });

  it("takes intake:write for an import, and an admin's permissions to bring one back who was absent from it", async () => {
    const roster = (...ids) => ['employee_id,hire_date', ...ids.map((id) => `${id},2020-01-01`)].join('\n');
    await tenant.import(roster('a', 'b'), 'source=hr&mode=full');
    const admin = await tenant.person('b');
    await tenant.send('PUT', `/users/${admin.id}/role`, { role: 'admin' });
    const [wrong, feed] = [await deciderWith('policies:write'), await deciderWith('intake:write')];

    const { id, status } = await tenant.import(roster(), 'source=hr&mode=full');
    expect(status).toBe('held');
    for (const [verb, body] of [['approve'], ['approve', { user_ids: [admin.id] }], ['cancel']])
      expect(await wrong.refusal('POST', `/operations/${id}/${verb}`, body)).toBe('403 forbidden');
    await feed.post(`/operations/${id}/approve`);
    await tenant.finished(id);
    expect(await feed.refusal('POST', `/operations/${id}/undo`)).toBe('403 beyond_own_permissions');
    expect(await standingOf(admin)).toEqual({ state: 'deactivated', role: 'member' });
  });
});

// The threat model tells of this reach.
it('lets a feed take back its own leaver, role and all', async () => {
  const [admin, feed] = [await withRole('admin', { external_id: 'ada' }), await keyWith(['intake:write'])];
  const send = (event) => feed.post('/hr-events', { events: [{ source: 'hr', person_id: 'ada', ...event }] });
  await send({ id: 'gone', type: 'leaver' });
  expect(await standingOf(admin)).toEqual({ state: 'deactivated', role: 'member' });
  await send({ id: 'back', type: 'cancel', replaces: 'gone' });
  expect(await standingOf(admin)).toEqual({ state: 'active', role: 'admin' });
});
