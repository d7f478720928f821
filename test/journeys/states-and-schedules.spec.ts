import { eventually, Tenant } from '@tenure/platform/testing';
import { fromNow, onEitherBus } from '../servers';

const CONFIGS = '/governance/lifecycle/configs';
const SCHEDULED = '/governance/lifecycle/scheduled';
const SALES = { department: 'Sales' };

onEitherBus('states and schedules', ({ shared }) => {
  let tenant;
  const refusal = async (method, path, body) => {
    const { status, detail } = (await tenant.call(method, path, body)).body;
    return `${status} ${detail}`;
  };
  const schedule = (user, target_state, scheduled_at, more = {}) =>
    tenant.post(SCHEDULED, { object_type: 'user', object_id: user.id, target_state, scheduled_at, ...more });
  const ended = (id, status) =>
    eventually(async () => {
      const scheduled = await tenant.get(`${SCHEDULED}/${id}`);
      expect(scheduled.status).toBe(status);
      return scheduled;
    });

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url, { time_zone: 'Europe/London' });
    await tenant.policy('Sales', SALES, ['crm/agent']);
  });

  it('copy the default machine, and put custom states in force', async () => {
    const config = await tenant.post(CONFIGS, {
      name: 'Employee Lifecycle',
      object_type: 'user',
      description: 'With a notice period',
    });
    const path = `${CONFIGS}/${config.id}`;
    expect([config.is_active, await tenant.total(`${path}/states`), await tenant.total(`${path}/transitions`)]).toEqual(
      [true, 5, 8],
    );
    const notice = await tenant.post(`${path}/states`, {
      name: 'Notice Period',
      access: 'keep',
      can_sign_in: false,
      from: ['active'],
    });
    await tenant.post(`${path}/states`, { name: 'Contractor Expired', access: 'revoke', from: ['Notice Period'] });
    await tenant.policy('Trusted', { ...SALES, lifecycle_state: 'active' }, ['crm/export'], { grace_period_days: 0 });
    const user = await tenant.user(SALES);
    const key = new Tenant(shared.url, (await tenant.post('/api-keys', { name: 'own', user_id: user.id })).api_key);

    expect((await tenant.become(user, 'Notice Period')).event).toMatchObject({
      state_before: 'active',
      state_after: 'Notice Period',
    });
    expect(await tenant.get('/users?state=Notice%20Period')).toMatchObject({
      total: 1,
      items: [{ base_state: 'active' }],
    });
    expect([await tenant.held(user), (await key.call('GET', '/auth/me')).status]).toEqual([['crm/agent'], 401]);
    expect(await refusal('POST', `/users/${user.id}/transitions`, { target_state: 'active' })).toMatch(
      /^409 .*deactivated or Contractor Expired/,
    );
    expect(await refusal('POST', `/users/${user.id}/transitions`, { target_state: 'Gone' })).toMatch(
      /^400 .*one of pending, .*Notice Period/,
    );

    await tenant.post(`${path}/transitions`, { from_state: 'active', to_state: 'Contractor Expired' });
    expect(await refusal('DELETE', `${path}/states/${notice.id}`)).toMatch(/^409 People are in the state/);
    expect(await refusal('PATCH', `${path}/states/${notice.id}`, { access: 'pause' })).toMatch(
      /^409 People are in the state/,
    );
    expect(await refusal('DELETE', path)).toMatch(/^409 People are in the state/);
    expect((await tenant.become(user, 'Contractor Expired')).snapshot.snapshot_type).toBe('PreLeaver');
    await eventually(async () =>
      expect((await tenant.commands()).at(-1)).toMatchObject({ account: 'disabled', entitlements: [] }),
    );
    expect((await tenant.send('DELETE', `${path}/states/${notice.id}`)).states).toHaveLength(6);
  });

  it('refuse a machine with an unreachable state or no way out, and save none of it', async () => {
    const states = [{ name: 'Limbo', access: 'pause' }];
    expect(await refusal('POST', CONFIGS, { name: 'Broken', states })).toMatch(/^400 .*Limbo would be unreachable/);
    expect(await tenant.total(CONFIGS)).toBe(0);
    const { id, transitions } = await tenant.post(CONFIGS, { name: 'Staff' });
    const removal = (from, to) =>
      refusal(
        'DELETE',
        `${CONFIGS}/${id}/transitions/${transitions.find((way) => way.from_state === from && way.to_state === to).id}`,
      );
    expect(await removal('active', 'suspended')).toMatch(/^409 .*suspended would be unreachable/);
    expect(await removal('suspended', 'deactivated')).toMatch(/^409 .*must lead to deactivated/);
    const second = await tenant.post(CONFIGS, { name: 'Other' });
    await tenant.send('PATCH', `${CONFIGS}/${second.id}`, { is_active: true });
    expect([second.is_active, (await tenant.all(CONFIGS)).map(({ is_active }) => is_active)]).toEqual([
      false,
      [true, false],
    ]);
  });

  it('run a scheduled transition as the manual one, after it was changed', async () => {
    const user = await tenant.user(SALES);
    const scheduled = await schedule(user, 'suspended', '2127-07-01', { reason: 'Leave of absence' });
    expect(scheduled).toMatchObject({
      status: 'pending',
      scheduled_at: '2127-06-30T23:00:00.000Z',
      reason: 'Leave of absence',
    });
    await tenant.send('PATCH', `${SCHEDULED}/${scheduled.id}`, {
      target_state: 'deactivated',
      scheduled_at: fromNow(4000),
    });
    const { lifecycle_event_id, scheduled_at } = await ended(scheduled.id, 'executed');
    expect(await tenant.get(`/governance/lifecycle-events/${lifecycle_event_id}`)).toMatchObject({
      event_type: 'leaver',
      source: 'schedule',
      reason: 'Leave of absence',
      actor: { id: tenant.adminId },
      effective_at: scheduled_at,
      snapshot: { snapshot_type: 'PreLeaver' },
      summary: { revoked: 1 },
    });
    expect(await refusal('POST', `${SCHEDULED}/${scheduled.id}/cancel`)).toMatch(/^409/);
  });

  it('fail visibly one that is no longer allowed, and never run one that was cancelled', async () => {
    const [leaves, stays] = [await tenant.user(SALES), await tenant.user(SALES)];
    const cancelled = await schedule(stays, 'deactivated', fromNow(4000));
    expect((await tenant.post(`${SCHEDULED}/${cancelled.id}/cancel`)).status).toBe('cancelled');
    const doomed = await schedule(leaves, 'suspended', fromNow(4000));
    await tenant.become(leaves, 'deactivated');
    expect((await ended(doomed.id, 'failed')).error_message).toContain('is deactivated');
    await eventually(async () =>
      expect(await tenant.all('/alerts')).toMatchObject([{ kind: 'schedule_failed', user_id: leaves.id }]),
    );
    expect(await tenant.held(stays)).toEqual(['crm/agent']);
  });

  it('refuse a bad schedule, saying what is allowed', async () => {
    const body = { object_id: (await tenant.user()).id, target_state: 'suspended', scheduled_at: '2127-01-01' };
    const refused = (change) => refusal('POST', SCHEDULED, { ...body, ...change });
    expect(await refused({ scheduled_at: '2020-01-01T00:00:00Z' })).toMatch(/^400 scheduled_at: must be in the future/);
    expect(await refused({ scheduled_at: '2127-02-30' })).toMatch(/^400 scheduled_at: must be an ISO 8601/);
    expect(await refused({ time_zone: 'Mars/Olympus' })).toMatch(/^400 time_zone: must be an IANA/);
    expect(await refused({ target_state: 'archived' })).toMatch(/^409 .*can become suspended or deactivated/);
    expect(await tenant.total(SCHEDULED)).toBe(0);
  });

  it('end temporary access by themselves', async () => {
    const user = await tenant.user();
    const { expires_at } = await tenant.grant(user, 'vault/open', { expires_at: fromNow(4000) });
    await eventually(async () => expect((await tenant.commands()).at(-1)).toMatchObject({ account: 'disabled' }));
    const [revoke] = await tenant.all('/governance/lifecycle-actions?action_type=revoke');
    expect([await tenant.held(user), revoke.executed_at >= expires_at]).toEqual([[], true]);
    await expect(tenant.grant(user, 'vault/open', { expires_at: fromNow(-1000) })).rejects.toThrow(
      'must be in the future',
    );
  });

  it('let a pending revocation be cancelled or run now, once', async () => {
    const [kept, cut] = [await tenant.user(SALES), await tenant.user(SALES)];
    for (const user of [kept, cut]) await tenant.move(user, { department: 'Finance' });
    const [ofCut, ofKept] = (await tenant.all('/governance/lifecycle-actions?pending=true')).map(
      ({ id }) => `/governance/lifecycle-actions/${id}`,
    );
    expect(await tenant.post(`${ofKept}/cancel`)).toMatchObject({
      cancelled_at: expect.any(String),
      executed_at: null,
    });
    expect(await tenant.post(`${ofCut}/execute`)).toMatchObject({
      cancelled_at: null,
      executed_at: expect.any(String),
    });
    expect((await tenant.access(kept)).entitlements).toMatchObject([
      { revoke_at: null, sources: [{ type: 'manual' }] },
    ]);
    expect([
      await tenant.held(cut),
      await refusal('POST', `${ofCut}/cancel`),
      await refusal('POST', `${ofKept}/execute`),
    ]).toEqual([[], expect.stringMatching(/^409/), expect.stringMatching(/^409/)]);
  });

  it("reactivate from a snapshot, but not from someone else's", async () => {
    const [user, other] = [await tenant.user(SALES), await tenant.user(SALES)];
    await tenant.grant(user, 'vault/open');
    const [{ snapshot }] = [await tenant.become(user, 'deactivated'), await tenant.become(other, 'deactivated')];
    expect(
      await refusal('POST', `/users/${other.id}/transitions`, {
        target_state: 'active',
        restore_snapshot_id: snapshot.id,
      }),
    ).toMatch(/^404/);
    await tenant.become(user, 'active', { restore_snapshot_id: snapshot.id });
    expect([await tenant.held(user), (await tenant.access(other)).state]).toEqual([
      ['crm/agent', 'vault/open'],
      'deactivated',
    ]);
  });
});
