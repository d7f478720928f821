import { eventually, Tenant } from '@tenure/platform/testing';
import { onEachBus } from '../servers';

const POLICIES = '/governance/birthright-policies';

onEachBus('policies', ({ shared }) => {
  let tenant;
  const change = async (method, path, body) =>
    tenant.finished((await tenant.send(method, POLICIES + path, body)).operation_id);

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
  });

  it('keeps a catalogue, and refuses to delete what is in use', async () => {
    const details = { name: 'Ledger', type: 'external', owner_id: tenant.adminId, data_classification: 'restricted' };
    const application = await tenant.post('/governance/applications', details);
    const entitlement = await tenant.post('/governance/entitlements', {
      application_id: application.id,
      name: 'approve',
      risk_level: 'critical',
      owner_id: tenant.adminId,
    });
    expect(await tenant.get(`/governance/applications/${application.id}`)).toEqual({ ...application, ...details });
    expect((await tenant.call('POST', '/governance/applications', { name: 'Ledger' })).status).toBe(409);
    const path = `/governance/entitlements/${entitlement.id}`;
    expect(await tenant.send('PUT', path, { ...entitlement, owner_id: null })).toMatchObject({
      owner_id: null,
      risk_level: 'critical',
    });

    const policy = await tenant.post(POLICIES, { name: 'P', conditions: { a: 1 }, entitlement_ids: [entitlement.id] });
    expect((await tenant.call('DELETE', path)).body.code).toBe('in_use');
    expect((await tenant.call('DELETE', `/governance/applications/${application.id}`)).body.code).toBe('in_use');
    await tenant.send('DELETE', `${POLICIES}/${policy.id}`);
    await tenant.send('DELETE', path);
    expect([(await tenant.call('GET', path)).status, (await tenant.get('/governance/entitlements')).total]).toEqual([
      404, 0,
    ]);
  });

  it('has the defaults and the statuses of a policy', async () => {
    const { operation_id, ...policy } = await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
    expect(policy).toMatchObject({
      status: 'active',
      priority: 100,
      evaluation_mode: 'all_match',
      grace_period_days: 7,
      created_by: tenant.adminId,
      conditions: [{ attribute: 'department', operator: 'equals', value: 'Sales' }],
    });
    expect(await tenant.get(`/operations/${operation_id}`)).toMatchObject({
      kind: 'policy_change',
      status: 'completed',
    });
    expect(await tenant.get(POLICIES)).toEqual({ items: [policy], total: 1, limit: 50, offset: 0 });
    await expect(tenant.policy('Sales', { a: 1 }, ['crm/agent'])).rejects.toThrow('duplicate_name');
    const path = `${POLICIES}/${policy.id}`;
    const steps = [];
    for (const [method, suffix] of [
      ['POST', '/enable'],
      ['POST', '/disable'],
      ['POST', '/enable'],
      ['DELETE', ''],
      ['POST', '/enable'],
      ['PUT', ''],
    ]) {
      steps.push((await tenant.call(method, path + suffix)).body.status);
    }
    expect(steps).toEqual([409, 'inactive', 'active', 'archived', 409, 409]);
  });

  it('simulates one policy, all policies and the whole tenant, and changes nothing', async () => {
    const first = await tenant.policy('First', { 'metadata.site': 'Leeds' }, ['door/leeds'], {
      priority: 1,
      evaluation_mode: 'first_match',
    });
    const conditions = [
      { attribute: 'department', operator: 'starts_with', value: 'Sal' },
      { attribute: 'contractor', operator: 'not_equals', value: 'true' },
    ];
    const staff = await tenant.policy('Staff', conditions, ['crm/agent']);
    const simulate = (path, attributes) => tenant.post(`${POLICIES}${path}/simulate`, attributes && { attributes });
    expect(await simulate(`/${staff.id}`, { department: 'sales' })).toMatchObject({
      matches: true,
      entitlement_ids: staff.entitlement_ids,
      matched_conditions: conditions,
      warnings: [expect.stringContaining('"contractor" is missing')],
    });
    expect(await simulate(`/${staff.id}`, { department: 'Sales', contractor: true })).toMatchObject({
      matches: false,
      entitlement_ids: [],
      matched_conditions: [conditions[0]],
    });
    expect(await simulate('', { department: 'Sales', metadata: { site: 'Leeds' } })).toMatchObject({
      matching_policies: [{ policy_id: first.id, policy_name: 'First', entitlement_ids: first.entitlement_ids }],
      total_entitlements: first.entitlement_ids,
    });
    for (const attributes of [{}, {}, { contractor: true }]) await tenant.user({ department: 'Sales', ...attributes });
    await tenant.become(await tenant.user({ department: 'Sales' }), 'deactivated');
    expect(await simulate(`/${staff.id}`)).toEqual({
      affected_users: 2,
      entitlement_ids: staff.entitlement_ids,
      sod_conflicts: [],
    });
  });

  it('re-evaluates everyone when a policy is made, edited, disabled or enabled', async () => {
    await tenant.hr(
      ...Array.from({ length: 600 }, (_, n) => ({
        type: 'joiner',
        person_id: n,
        attributes: { site: n < 3 ? 'Leeds' : 'Lisbon' },
      })),
    );
    const [leeds, lisbon] = [await tenant.person('0'), await tenant.person('599')];
    const policy = await tenant.policy('Doors', { site: ['Leeds', 'Lisbon'] }, ['door/open'], { grace_period_days: 0 });
    expect(await tenant.get(`/operations/${policy.operation_id}`)).toMatchObject({
      total: 601,
      processed: 601,
      failed: 0,
      result: { changed: 600, provisioned: 600 },
    });

    expect((await change('PUT', `/${policy.id}`, { conditions: { site: 'Lisbon' } })).result).toMatchObject({
      changed: 3,
      revoked: 3,
    });
    expect([await tenant.held(leeds), await tenant.held(lisbon)]).toEqual([[], ['door/open']]);
    await eventually(async () =>
      expect([await tenant.commanded(leeds), await tenant.commanded(lisbon)]).toEqual([[], ['door/open']]),
    );

    const few = await tenant.policy('Few', { site: 'Leeds' }, ['door/leeds']);
    expect((await change('POST', `/${few.id}/disable`)).result).toMatchObject({ scheduled: 3, revoked: 0 });
    expect((await tenant.access(leeds)).entitlements).toMatchObject([{ revoke_at: expect.any(String) }]);
    await change('POST', `/${few.id}/enable`);
    expect((await tenant.access(leeds)).entitlements).toMatchObject([{ revoke_at: null }]);
  });

  it('gives the new rules to everyone whose creation races a policy change', async () => {
    await tenant.configure({ brake_enabled: false });
    const policy = await tenant.policy('Sales', { department: 'Sales' }, ['crm/old'], { grace_period_days: 0 });
    const entitlement_ids = [await tenant.entitlement('crm/new')];
    let editing;
    const client = async () => {
      for (let made = 0; made < 6; made++) {
        await tenant.user({ department: 'Sales' });
        editing ??= change('PUT', `/${policy.id}`, { entitlement_ids });
      }
    };
    await Promise.all(Array.from({ length: 8 }, client));
    await editing;
    expect((await tenant.all('/governance/assignments')).map(({ entitlement_id }) => entitlement_id)).toEqual(
      Array(48).fill(entitlement_ids[0]),
    );
  });
});
