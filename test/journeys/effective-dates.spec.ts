import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, onEachBus } from '../servers';

const SALES = { department: 'Sales' };

onEachBus('effective dates', ({ shared }) => {
  let tenant;
  const upcoming = async (user) =>
    (await tenant.all(`/governance/users/${user.id}/upcoming-events`)).map(({ effective_at }) => effective_at);

  beforeAll(async () => {
    tenant = await Tenant.provision(shared.url);
    await tenant.policy('Sales', SALES, ['crm/agent']);
  });

  it('leave a leaver deactivated after a joiner or mover dated before it', async () => {
    const [user] = await tenant.people(1, SALES, 'left');
    const event = (type, effective_at) => ({ type, effective_at, person_id: user.external_id, attributes: SALES });
    await tenant.hr(event('leaver', '2024-06-01'));
    await tenant.hr(event('joiner', '2024-05-01'), event('mover', '2024-05-15'));
    expect(await tenant.access(user)).toMatchObject({ state: 'deactivated', total: 0 });
  });

  it('end the access of a user made today when a leaver is dated last week', async () => {
    const user = await tenant.user(SALES, { external_id: 'today' });
    await tenant.hr({ type: 'leaver', person_id: 'today', effective_at: fromNow(-7 * DAY).slice(0, 10) });
    expect(await tenant.access(user)).toMatchObject({ state: 'deactivated', total: 0 });
  });

  it("end a last day in the person's zone, on either side of daylight saving", async () => {
    const [user] = await tenant.people(1, SALES, 'melbourne');
    const leaver = (effective_at) => ({
      type: 'leaver',
      person_id: user.external_id,
      effective_at,
      time_zone: 'Australia/Melbourne',
    });
    await tenant.hr(leaver('2127-05-14'), leaver('2127-01-14'));
    expect(await upcoming(user)).toEqual(['2127-01-14T13:00:00.000Z', '2127-05-14T14:00:00.000Z']);
  });

  it('apply three future moves each at its instant, and none early', async () => {
    const [user] = await tenant.people(1, SALES, 'mover');
    const instants = [4000, 4600, 5200].map(fromNow);
    await tenant.hr(
      ...[2, 0, 1].map((desk) => ({
        type: 'mover',
        person_id: user.external_id,
        effective_at: instants[desk],
        attributes: { desk },
      })),
    );
    await eventually(async () => expect(await upcoming(user)).toEqual([]));
    const moves = (await tenant.all(`/governance/lifecycle-events?event_type=mover&user_id=${user.id}`)).reverse();
    expect(
      moves.map((move) => [move.attributes_after.desk, move.effective_at, move.processed_at >= move.effective_at]),
    ).toEqual(instants.map((instant, desk) => [desk, instant, true]));
  });

  it('reschedule a corrected start date, terminate nobody, and withdraw a cancelled leaver', async () => {
    const joiner = { type: 'joiner', person_id: 'starter', attributes: SALES };
    await tenant.hr(
      { ...joiner, id: 'start', effective_at: '2127-03-01' },
      { ...joiner, replaces: 'start', effective_at: '2127-03-15' },
    );
    await tenant.hr(
      { id: 'end', type: 'leaver', person_id: 'starter', effective_at: '2127-09-30' },
      { type: 'cancel', person_id: 'starter', replaces: 'end' },
    );
    const user = await tenant.person('starter');
    expect([user.state, await upcoming(user)]).toEqual(['pending', ['2127-03-15T00:00:00.000Z']]);
    expect(await tenant.total(`/governance/lifecycle-events?user_id=${user.id}`)).toBe(0);
  });

  it('have disabled accounts made ahead of a start date, when the tenant asks for that', async () => {
    const own = await Tenant.provision(shared.url);
    await own.policy('Sales', SALES, ['crm/agent']);
    const joiner = (person_id, ahead) => ({
      type: 'joiner',
      person_id,
      effective_at: fromNow(ahead),
      attributes: SALES,
    });
    await own.hr(joiner('near', 2 * DAY), joiner('far', 30 * DAY), joiner('on the edge', 5 * DAY + 4000));
    await own.configure({ accounts_ahead_days: 5 });
    await eventually(async () =>
      expect((await own.commands()).map(({ user }) => user.external_id).sort()).toEqual(['near', 'on the edge']),
    );
    expect(await own.commands()).toMatchObject(
      Array(2).fill({ account: 'disabled', user_state: 'pending', entitlements: [] }),
    );
    expect(await own.access(await own.person('near'))).toMatchObject({ state: 'pending', total: 0 });
  });
});
