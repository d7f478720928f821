import { eventually, query, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, LONG_RUN, onEitherBus } from '../servers';

const SCHEDULED = '/governance/lifecycle/scheduled';

const report = (tenant, people, daysAgo) =>
  tenant.post('/activity', { events: people.map(({ id }) => ({ user_id: id, at: fromNow(-daysAgo * DAY) })) });
const warned = async (tenant) =>
  (await tenant.all(`${SCHEDULED}?status=pending&origin=inactivity`)).map(({ object_id }) => object_id).sort();

async function turnOn(tenant) {
  await tenant.configure({ inactivity_days: 365 });
  const [operation] = await tenant.all('/operations?kind=inactivity');
  return operation && tenant.finished(operation.id);
}

onEitherBus('inactivity', ({ shared }) => {
  let tenant;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
  });

  it('is off by default; then warns, and deactivates 7 days later unless the person was active meanwhile', async () => {
    const [quiet, returns, recent] = [
      await tenant.user(),
      await tenant.user(),
      await tenant.user({}, { external_id: 'r' }),
    ];
    await report(tenant, [quiet, returns, recent, { id: tenant.adminId }], 400);
    const { results } = await tenant.post('/activity', {
      events: [
        { external_id: 'r', at: fromNow(-300 * DAY) },
        { email: 'nobody@example.com' },
        { user_id: quiet.id, at: fromNow(DAY) },
      ],
    });
    expect(results.map(({ status }) => status)).toEqual(['recorded', 'rejected', 'rejected']);
    await report(tenant, [recent], 500);
    expect([(await tenant.get('/tenant')).inactivity_days, await warned(tenant)]).toEqual([null, []]);

    await turnOn(tenant);
    expect(await warned(tenant)).toEqual([quiet.id, returns.id]);
    const [deadline] = await tenant.all(`${SCHEDULED}?object_id=${quiet.id}`);
    expect(Math.round((Date.parse(deadline.scheduled_at) - Date.parse(deadline.created_at)) / DAY)).toBe(7);
    await eventually(async () =>
      expect(await tenant.all(`/mail/outbox?user_id=${quiet.id}`)).toMatchObject([
        { recipient: quiet.email, status: 'waiting' },
      ]),
    );

    await tenant.post('/activity', { events: [{ email: returns.email.toUpperCase() }] });
    expect(await warned(tenant)).toEqual([quiet.id]);
    await tenant.send('PATCH', `${SCHEDULED}/${deadline.id}`, { scheduled_at: fromNow(3000) });
    await eventually(async () =>
      expect(await tenant.all('/governance/lifecycle-events?event_type=leaver')).toMatchObject([
        { user_id: quiet.id, reason: 'inactivity_12mo', reason_category: 'inactivity_12mo', actor: { type: 'system' } },
      ]),
    );
  });

  it('counts from the day the rule was turned on for someone with no activity on record', async () => {
    const user = await tenant.user();
    const backdate = (change) =>
      query(shared.env.TENURE_DATABASE_URL, `UPDATE ${change} WHERE tenant_id = $1`, [tenant.id, fromNow(-366 * DAY)]);
    await backdate('users SET created_at = $2, signs_in_since = $2');
    expect(await turnOn(tenant)).toBeUndefined();
    await backdate('tenants SET inactivity_since = $2');
    // Unprompted, the rule looks once a minute.
    if (!LONG_RUN) await tenant.configure({ inactivity_days: 364 });
    await eventually(async () => expect(await warned(tenant)).toEqual([user.id]), 100_000);
  });

  it('is held by the brake when a feed of activity falls silent, and looks again on approval', async () => {
    const people = await tenant.people(20);
    await report(tenant, people, 400);
    const held = await turnOn(tenant);
    expect([held.status, await warned(tenant)]).toEqual(['held', []]);
    await report(tenant, people.slice(1), 0);
    await tenant.finished((await tenant.post(`/operations/${held.id}/approve`)).id);
    expect(await warned(tenant)).toEqual([people[0].id]);
    await tenant.configure({ inactivity_days: null });
    expect(await warned(tenant)).toEqual([]);
  });
});
