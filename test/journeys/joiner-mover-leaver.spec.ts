import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, onEachBus } from '../servers';

onEachBus('joiners, movers and leavers by hand', ({ shared }) => {
  let tenant, sales;
  const eventsOf = async (user, more = '') =>
    (await tenant.get(`/governance/lifecycle-events?user_id=${user.id}${more}`)).items;
  const snapshotsOf = async (user) => (await tenant.get(`/governance/users/${user.id}/access-snapshots`)).items;

  beforeAll(async () => {
    tenant = await Tenant.provision(shared.url);
    sales = await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent', 'mail/box']);
    await tenant.policy('Engineering', { department: 'Engineering' }, ['code/read', 'mail/box']);
  });

  it('takes one person from joining to the archive', async () => {
    const user = await tenant.user({ department: 'Sales', floor: 1 }, { external_id: 'p-1', display_name: 'Made Up' });
    expect(await tenant.access(user)).toMatchObject({
      state: 'active',
      total: 2,
      entitlements: [
        {
          entitlement_name: 'crm/agent',
          application_id: tenant.applications.get('crm'),
          status: 'active',
          revoke_at: null,
          sources: [{ type: 'birthright', id: sales.id }],
        },
        { entitlement_name: 'mail/box' },
      ],
    });
    await eventually(async () => expect(await tenant.commanded(user)).toEqual(['crm/agent', 'mail/box']));

    expect((await tenant.move(user, { department: 'Engineering', floor: null })).attributes).toEqual({
      department: 'Engineering',
    });
    const [mover] = await eventsOf(user, '&event_type=mover');
    expect(mover).toMatchObject({
      attributes_before: { department: 'Sales' },
      source: 'api',
      actor: { type: 'user', id: tenant.adminId },
    });
    const revokeAt = new Date(Date.parse(mover.effective_at) + 7 * DAY).toISOString();
    expect((await tenant.access(user)).entitlements.map(({ revoke_at }) => revoke_at)).toEqual([null, revokeAt, null]);
    const pending = `/governance/lifecycle-actions?pending=true&user_id=${user.id}`;
    expect((await tenant.get(pending)).items).toMatchObject([
      { action_type: 'schedule_revoke', scheduled_at: revokeAt, policy_id: sales.id, event_id: mover.id },
    ]);

    await tenant.become(user, 'suspended');
    expect((await tenant.access(user)).entitlements.map(({ status }) => status)).toEqual([
      'paused',
      'paused',
      'paused',
    ]);
    await eventually(async () => expect(await tenant.commanded(user)).toEqual([]));
    await tenant.become(user, 'active');
    await eventually(async () => expect(await tenant.commanded(user)).toEqual(['code/read', 'crm/agent', 'mail/box']));

    const left = await tenant.become(user, 'deactivated', { reason: 'resigned' });
    expect(left).toMatchObject({
      event: { event_type: 'leaver', reason: 'resigned', state_before: 'active', state_after: 'deactivated' },
      snapshot: { snapshot_type: 'PreLeaver', user_id: user.id, assignments: { length: 3 } },
      summary: { provisioned: 0, revoked: 3, skipped: 0, scheduled: 0 },
    });
    expect([await tenant.held(user), (await tenant.get(pending)).total]).toEqual([[], 0]);
    await eventually(async () => expect(await tenant.commanded(user)).toEqual([]));
    expect(
      (await tenant.commands()).findLast(({ application_id }) => application_id === tenant.applications.get('crm')),
    ).toMatchObject({
      tenant_id: tenant.id,
      user: { id: user.id, external_id: 'p-1', email: user.email, display_name: 'Made Up' },
      account: 'disabled',
      entitlements: [],
      added: [],
      removed: [tenant.entitlements.get('crm/agent')],
      lifecycle_event_id: left.event.id,
    });
    await eventually(async () =>
      expect((await snapshotsOf(user)).map(({ snapshot_type }) => snapshot_type)).toEqual(['PreLeaver', 'PreMover']),
    );
    expect(await tenant.get(`/governance/access-snapshots/${left.snapshot.id}`)).toMatchObject(left.snapshot);
    expect((await tenant.get(`/governance/users/${user.id}/effective-access?at=${user.created_at}`)).total).toBe(2);

    await tenant.become(user, 'archived');
    expect((await tenant.call('POST', `/users/${user.id}/transitions`, { target_state: 'active' })).body).toMatchObject(
      { status: 409, code: 'invalid_transition' },
    );
  });

  it('cancels the revocation when a move is reversed', async () => {
    const user = await tenant.user({ department: 'Sales' });
    await tenant.move(user, { department: 'Engineering' });
    await tenant.move(user, { department: 'Sales' });
    const scheduled = await tenant.all(`/governance/lifecycle-actions?action_type=schedule_revoke&user_id=${user.id}`);
    expect(scheduled).toMatchObject([
      { entitlement_id: tenant.entitlements.get('code/read'), cancelled_at: null, executed_at: null },
      { entitlement_id: tenant.entitlements.get('crm/agent'), cancelled_at: expect.any(String), executed_at: null },
    ]);
  });

  it('keeps a manual grant apart from birthright access', async () => {
    const user = await tenant.user({ department: 'Sales' });
    const assignment = await tenant.grant(user, 'crm/agent', { justification: 'Covers for a colleague' });
    expect(assignment).toMatchObject({
      target_type: 'user',
      target_id: user.id,
      source: 'manual',
      justification: 'Covers for a colleague',
    });
    await expect(tenant.grant(user, 'crm/agent')).rejects.toThrow('duplicate_assignment');
    expect((await tenant.access(user)).entitlements[0].sources).toMatchObject([
      { type: 'birthright' },
      { type: 'manual', id: assignment.id },
    ]);
    await tenant.send('DELETE', `/governance/assignments/${assignment.id}`);
    expect((await tenant.access(user)).entitlements[0].sources).toMatchObject([{ type: 'birthright' }]);
    const [birthright] = await tenant.all(`/governance/assignments?target_id=${user.id}`);
    expect((await tenant.call('DELETE', `/governance/assignments/${birthright.id}`)).status).toBe(409);
    await tenant.become(user, 'deactivated');
    await expect(tenant.grant(user, 'crm/agent')).rejects.toThrow('invalid_state');
  });

  it('processes a stored event once, when two calls race, against the stored attributes', async () => {
    const user = await tenant.user({ department: 'Sales', floor: 1 });
    const body = {
      user_id: user.id,
      event_type: 'mover',
      attributes_before: { department: 'Wrong' },
      attributes_after: { department: 'Engineering' },
    };
    const stored = await tenant.post('/governance/lifecycle-events', body);
    expect(stored).toMatchObject({ ...body, processed_at: null, source: 'api' });
    expect([await eventsOf(user, '&processed=false'), await tenant.held(user)]).toEqual([
      [stored],
      ['crm/agent', 'mail/box'],
    ]);

    const calls = await Promise.all(
      [1, 2].map(() => tenant.call('POST', `/governance/lifecycle-events/${stored.id}/process`)),
    );
    expect(calls.map(({ status }) => status).sort()).toEqual([200, 409]);
    expect(calls.find(({ status }) => status === 200).body).toMatchObject({
      event: {
        id: stored.id,
        created_at: stored.created_at,
        processed_at: expect.any(String),
        attributes_before: { department: 'Sales' },
      },
      summary: { provisioned: 1, revoked: 0, skipped: 1, scheduled: 1 },
    });
    expect((await tenant.get(`/users/${user.id}`)).attributes).toEqual({ department: 'Engineering' });
    expect((await tenant.get(`/governance/lifecycle-events/${stored.id}`)).actions).toHaveLength(3);
    await eventually(async () => expect(await snapshotsOf(user)).toHaveLength(1));
  });

  it('triggers a leaver and a rehire, and filters events by time', async () => {
    const user = await tenant.user({ department: 'Sales' });
    const trigger = (body) => tenant.post('/governance/lifecycle-events/trigger', { user_id: user.id, ...body });
    expect((await trigger({ event_type: 'leaver', source: 'webhook' })).event).toMatchObject({
      source: 'webhook',
      reason: 'admin_manual',
    });
    const rehire = await trigger({ event_type: 'joiner', attributes_after: { department: 'Engineering' } });
    expect([rehire.snapshot, await tenant.held(user)]).toEqual([null, ['code/read', 'mail/box']]);
    expect(await eventsOf(user, `&from=${rehire.event.created_at}`)).toEqual([rehire.event]);
    expect(await eventsOf(user, `&to=${user.created_at}`)).toMatchObject([{ event_type: 'joiner' }]);
  });

  it('keeps email addresses and external ids unique, also in a race and after leaving', async () => {
    const racing = await Promise.all(
      ['Ada@example.com', 'ada@EXAMPLE.com', 'ADA@example.com'].map((email) =>
        tenant.call('POST', '/users', { email }),
      ),
    );
    expect(racing.map(({ status }) => status).sort()).toEqual([201, 409, 409]);
    const [ada] = (await tenant.get('/users?email=aDa@example.com')).items;
    await tenant.send('PATCH', `/users/${ada.id}`, { email: 'ada.b@example.com', external_id: 'ada' });
    await tenant.post('/users', { email: 'ada@example.com' });
    await tenant.become(ada, 'deactivated');
    await expect(tenant.user({}, { external_id: 'ada' })).rejects.toThrow('duplicate_external_id');
    await expect(tenant.user({}, { email: 'ada.b@example.com' })).rejects.toThrow('duplicate_email');
    expect(await eventsOf(ada, '&event_type=mover')).toEqual([]);
  });

  it('tells applications of a new name', async () => {
    const user = await tenant.user({ department: 'Sales' });
    await tenant.send('PATCH', `/users/${user.id}`, { display_name: 'Renamed' });
    await eventually(async () =>
      expect((await tenant.commands()).filter((command) => command.user.display_name === 'Renamed')).toHaveLength(2),
    );
  });

  it('does a write once for one Idempotency-Key', async () => {
    const create = (email) => tenant.call('POST', '/users', { email }, { 'idempotency-key': 'once' });
    const answers = await Promise.all([1, 2, 3].map(() => create('once@example.com')));
    expect(answers.map(({ status, body }) => [status, body])).toEqual(Array(3).fill([201, answers[0].body]));
    expect((await create('twice@example.com')).body).toMatchObject({ status: 409, code: 'idempotency_key_reused' });
  });
});
