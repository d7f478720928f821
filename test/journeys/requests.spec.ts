import { Api, eventually, tablesHolding, Tenant } from '@tenure/platform/testing';
import { DAY, embedded, fromNow, onEachBus } from '../servers';

const REQUESTS = '/governance/access-requests';
const SECONDS = 1 / 3600;
let tenant, director, manager, owner, sam;

async function company(url) {
  tenant = await Tenant.provision(url);
  director = await tenant.member();
  manager = await tenant.member({}, { manager_id: director.id });
  owner = await tenant.member();
  sam = await tenant.member({}, { manager_id: manager.id, display_name: 'Sam' });
  await tenant.describe('crm/export', { owner_id: owner.id });
}

const wish = async (name, more = {}) => ({
  entitlement_id: await tenant.entitlement(name),
  justification: 'For the audit',
  ...more,
});
const ask = async (who, name, more) => who.post(REQUESTS, await wish(name, more));
const act = (who, { id }, verb, body) => who.post(`${REQUESTS}/${id}/${verb}`, body);
const refusal = (who, { id }, verb, body) => who.refusal('POST', `${REQUESTS}/${id}/${verb}`, body);
const becomes = ({ id }, state) =>
  eventually(async () => expect(await tenant.get(`${REQUESTS}/${id}`)).toMatchObject(state));
const configure = (settings) => tenant.send('PATCH', '/governance/settings', settings);
const mailTo = async ({ id }) =>
  (await tenant.all('/mail/outbox')).filter(({ user_id }) => user_id === id).map(({ kind }) => kind);

onEachBus('access requests', ({ shared }) => {
  beforeEach(() => company(shared.url));

  it('go to the manager and then the owner, and end as a source of their own', async () => {
    const expires_at = fromNow(DAY);
    const request = await ask(sam, 'crm/export', { expires_at });
    expect(request).toMatchObject({ status: 'pending', approver_ids: [manager.id] });
    expect([
      await refusal(sam, request, 'approve'),
      await refusal(owner, request, 'approve'),
      await refusal(tenant, request, 'reject'),
    ]).toEqual(['403 own_request', '403 not_the_approver', '403 not_the_approver']);
    expect([await director.refusal('GET', `${REQUESTS}/${request.id}`), await director.total(REQUESTS)]).toEqual([
      '403 not_your_request',
      0,
    ]);
    expect(await manager.total(`${REQUESTS}?view=to_decide`)).toBe(1);

    expect(await act(manager, request, 'approve', { comment: 'Agreed' })).toMatchObject({
      status: 'pending',
      approver_ids: [owner.id],
    });
    expect([await refusal(manager, request, 'approve'), await tenant.held(sam)]).toEqual(['409 already_decided', []]);
    const twice = await Promise.all([1, 2].map(() => owner.call('POST', `${REQUESTS}/${request.id}/approve`)));
    expect(twice.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(await sam.get(`${REQUESTS}/${request.id}`)).toMatchObject({
      status: 'approved',
      steps: [{ comment: 'Agreed' }, { decided_by: owner.id }],
    });
    expect((await tenant.access(sam)).entitlements).toMatchObject([
      { revoke_at: expires_at, sources: [{ type: 'request', id: request.id }] },
    ]);
    await eventually(async () => expect(await tenant.commanded(sam)).toEqual(['crm/export']));
    expect([await mailTo(manager), await mailTo(sam)]).toEqual([['approval_needed'], ['request_decided']]);

    await tenant.move(sam, { department: 'Legal' });
    expect((await sam.get('/governance/my-access')).items).toMatchObject([{ sources: ['request'] }]);
    await tenant.send('DELETE', `/governance/assignments/${request.id}`);
    expect(await tenant.held(sam)).toEqual([]);
  });

  it('remind, escalate level by level to the admins, and expire', async () => {
    await configure({ remind_after_hours: 0.5 * SECONDS, escalate_after_hours: SECONDS, escalation_levels: 1 });
    const request = await ask(sam, 'crm/export');
    await becomes(request, { escalation_level: 2, approver_ids: [manager.id, director.id], with_admins: true });
    await eventually(async () => expect(await mailTo(manager)).toContain('approval_reminder'));
    expect((await act(director, request, 'reject')).status).toBe('rejected');
    await configure({ expire_after_hours: SECONDS });
    const second = await ask(sam, 'crm/export');
    await becomes(second, { status: 'expired' });
    expect([await refusal(manager, second, 'approve'), await tenant.held(sam)]).toEqual(['409 already_decided', []]);
  });
});

describe('the rules of requests', () => {
  beforeEach(() => company(embedded.url));

  it('send a step with no approver to the admins, and never to whoever asked', async () => {
    const own = await ask(owner, 'crm/export');
    expect(own).toMatchObject({ approver_ids: [], with_admins: true });
    expect((await act(tenant, own, 'approve')).status).toBe('approved');
    expect(await refusal(tenant, own, 'approve')).toBe('409 already_decided');
    const admins = await ask(tenant, 'wiki/edit');
    expect([
      await refusal(tenant, admins, 'approve'),
      await refusal(tenant, admins, 'reassign', { approver_id: sam.id }),
    ]).toEqual(['403 own_request', '403 own_request']);
    expect((await ask(manager, 'wiki/edit', { user_id: sam.id })).approver_ids).toEqual([director.id]);
    expect(await sam.refusal('POST', REQUESTS, await wish('wiki/edit', { user_id: manager.id }))).toBe('403 forbidden');
    const { api_key } = await tenant.post('/api-keys', { name: 'Feed', scopes: ['intake:write'] });
    expect(await refusal(Object.assign(sam, { token: api_key }), own, 'approve')).toBe('403 forbidden');
  });

  it('check SoD in the cart, and again at the grant', async () => {
    await tenant.separate('crm/export', 'ledger/pay');
    const items = (await tenant.entitlementIds(['wiki/edit', 'crm/export', 'ledger/pay'])).map((entitlement_id) => ({
      entitlement_id,
    }));
    expect(await sam.refusal('POST', `${REQUESTS}/cart`, { items, justification: 'All' })).toBe('409 sod_conflict');
    expect(await sam.total(REQUESTS)).toBe(0);
    const {
      items: [wiki, request],
    } = await sam.post(`${REQUESTS}/cart`, { items: items.slice(0, 2), justification: 'Two' });
    expect(await sam.refusal('POST', REQUESTS, await wish('crm/export'))).toBe('409 duplicate_request');
    await act(manager, request, 'approve');
    await tenant.grant(sam, 'ledger/pay');
    expect(await refusal(owner, request, 'approve')).toBe('409 sod_conflict');
    await becomes(request, { status: 'rejected', reason: expect.stringContaining('crm/export or ledger/pay') });
    expect([await tenant.held(sam), await sam.refusal('POST', REQUESTS, await wish('ledger/pay'))]).toEqual([
      ['ledger/pay'],
      '409 already_held',
    ]);
    expect([await refusal(manager, wiki, 'cancel'), (await act(sam, wiki, 'cancel')).status]).toEqual([
      '403 not_your_request',
      'cancelled',
    ]);
  });

  it('follow the workflow of their risk level, and cover roles', async () => {
    await configure({ workflows: { low: [], critical: ['owner', 'admin'] } });
    expect((await ask(sam, 'wiki/edit')).status).toBe('approved');
    await tenant.describe('vault/open', { risk_level: 'critical', owner_id: director.id });
    const parent = await tenant.role('Keeper', ['vault/open'], { parameters: ['vault'] });
    const role = await tenant.role('Analyst', ['crm/export'], { parent_role_id: parent.id });
    expect(await sam.refusal('POST', REQUESTS, { role_id: role.id, justification: 'Mine' })).toBe('400 invalid_input');
    const request = await sam.post(REQUESTS, {
      role_id: role.id,
      parameters: { vault: 'east' },
      justification: 'Mine',
    });
    for (const approver of [owner, director, tenant])
      expect((await act(approver, request, 'approve')).status).toBe(approver === tenant ? 'approved' : 'pending');
    expect(await tenant.held(sam)).toEqual(['crm/export', 'vault/open', 'wiki/edit']);

    await tenant.describe('vault/open', { requestable: false });
    expect((await manager.all('/governance/request-catalogue')).map(({ name }) => name)).toEqual([
      'crm/export',
      'wiki/edit',
    ]);
    expect(await manager.refusal('POST', REQUESTS, await wish('vault/open'))).toBe('404 not_found');
  });

  it('follow a new manager and a new owner', async () => {
    const request = await ask(tenant, 'wiki/edit', { user_id: sam.id });
    await tenant.send('PATCH', `/users/${sam.id}`, { manager_id: director.id });
    await becomes(request, { approver_ids: [director.id] });
    expect(await refusal(manager, request, 'approve')).toBe('403 not_the_approver');
    expect(await act(director, request, 'approve')).toMatchObject({ approver_ids: [], with_admins: true });
    await tenant.describe('wiki/edit', { owner_id: owner.id });
    await becomes(request, { approver_ids: [owner.id], with_admins: false });
    expect((await act(tenant, request, 'reassign', { approver_id: manager.id })).approver_ids).toEqual([manager.id]);
    await tenant.describe('wiki/edit', { description: 'Pages' });
    await tenant.move(sam, { floor: 3 });
    expect((await act(manager, request, 'approve')).status).toBe('approved');
  });

  it('renew a role that is about to end, and never shorten it', async () => {
    await configure({ workflows: { low: [] } });
    const role = await tenant.role('Editor', ['wiki/edit']);
    const [sooner, later] = [fromNow(DAY), fromNow(2 * DAY)];
    for (const expires_at of [sooner, later, sooner])
      await sam.post(REQUESTS, { role_id: role.id, justification: 'More', expires_at });
    expect(await sam.all('/governance/my-access')).toMatchObject([{ revoke_at: later }]);
  });

  it("are hidden from an admin's key that has other scopes", async () => {
    await ask(owner, 'wiki/edit');
    const { api_key } = await tenant.post('/api-keys', { name: 'Feed', scopes: ['intake:write'] });
    expect([
      await tenant.total(`${REQUESTS}?view=to_decide`),
      await new Api(embedded.url, api_key).total(REQUESTS),
    ]).toEqual([1, 0]);
  });

  it("move a leaver's approvals on, cancel their requests, and forget their words when they are erased", async () => {
    const request = await ask(sam, 'crm/export', { justification: 'Thistlewick' });
    await tenant.become(manager, 'deactivated');
    await becomes(request, { approver_ids: [director.id] });
    await act(director, request, 'approve', { comment: 'Thistlewick again' });
    await tenant.archive(sam);
    await becomes(request, { status: 'cancelled', reason_code: 'leaver' });
    await tenant.post(`/users/${sam.id}/erase`);
    await becomes(request, { justification: null });
    expect(await tablesHolding(embedded.env.TENURE_DATABASE_URL, 'Thistlewick')).toEqual([]);
  });
});
