import { accessFromCommands, eventually, KafkaPeer, Tenant } from '@tenure/platform/testing';
import fc from 'fast-check';
import { DAY, fromNow, onEachBus, suiteStack } from '../servers';

const ACCESS = { Sales: ['crm/agent'], Finance: ['ledger/enter'], Workshop: [] };

onEachBus('HR events', ({ shared, brokers }) => {
  const stack = suiteStack();
  let tenant;

  beforeAll(async () => {
    tenant = await Tenant.provision(shared.url, { time_zone: 'America/New_York' });
    for (const department of ['Sales', 'Finance']) await tenant.policy(department, { department }, ACCESS[department]);
  });

  it('answers each event with its status, and a bad one stops no other', async () => {
    const of = (id, type, effective_at, more = {}) => ({ id, type, person_id: 'a', effective_at, ...more });
    const results = await tenant.hr(
      of('1', 'mover', '2021-01-01', { attributes: { department: 'Finance' } }),
      of('2', 'joiner', '2020-01-01', { attributes: { department: 'Sales' } }),
      of('2', 'leaver', '2022-01-01', { person_id: 'someone else' }),
      of('3', 'mover', '2020-02-30'),
      of('4', 'mover', '2020-06-01', { attributes: { department: 'Workshop' } }),
      of('5', 'leaver', '9999-12-31'),
    );
    const user = await tenant.person('a');
    expect(results).toMatchObject([
      { id: '1', status: 'waiting' },
      { id: '2', status: 'applied', user_id: user.id },
      { id: '2', status: 'duplicate' },
      { id: '3', status: 'rejected', error: expect.stringContaining('effective_at') },
      { id: '4', status: 'superseded' },
      { id: '5', status: 'scheduled' },
    ]);
    expect([user.state, user.email, await tenant.held(user)]).toEqual(['active', null, ['ledger/enter']]);
    expect(
      await tenant.hr(of('3', 'mover', '2020-02-28'), of('2', 'mover', null, { source: 'payroll' })),
    ).toMatchObject([{ status: 'superseded' }, { status: 'applied' }]);
  });

  it('rehires the same identity with birthright access alone', async () => {
    await tenant.hr({
      type: 'joiner',
      person_id: 'b',
      effective_at: '2020-01-01',
      attributes: { department: 'Sales' },
    });
    const user = await tenant.person('b');
    await tenant.grant(user, 'vault/open');
    await tenant.hr({ type: 'leaver', person_id: 'b', effective_at: '2023-01-01' });
    expect(
      await tenant.hr({
        type: 'joiner',
        person_id: 'b',
        effective_at: '2024-01-01',
        attributes: { department: 'Finance' },
      }),
    ).toMatchObject([{ user_id: user.id }]);
    expect(await tenant.held(user)).toEqual(['ledger/enter']);
  });

  it("sets the user's own fields, waits for a manager, and does without an address that is taken", async () => {
    const joiner = (person_id, attributes) => ({
      type: 'joiner',
      person_id,
      attributes: { email: 'shared@example.com', ...attributes },
    });
    const results = await tenant.hr(
      joiner('c', { display_name: 'Made Up', manager: 'd' }),
      joiner('d', { email: 'SHARED@example.com' }),
    );
    expect(results).toEqual([
      expect.not.objectContaining({ warnings: expect.anything() }),
      expect.objectContaining({ status: 'applied', warnings: [expect.any(String)] }),
    ]);
    expect(await tenant.person('c')).toMatchObject({
      email: 'shared@example.com',
      display_name: 'Made Up',
      manager_id: results[1].user_id,
    });
    expect((await tenant.person('d')).email).toBeNull();
  });

  it('applies a waiting leaver to the user who gets its external id', async () => {
    await tenant.hr(
      { type: 'leaver', person_id: 'e', effective_at: '2024-01-01' },
      { type: 'leaver', person_id: 'f', effective_at: '2024-01-01' },
    );
    expect(await tenant.person('e')).toBeUndefined();
    expect((await tenant.user({ department: 'Sales' }, { external_id: 'e' })).state).toBe('deactivated');
    const user = await tenant.user({ department: 'Sales' });
    expect((await tenant.send('PATCH', `/users/${user.id}`, { external_id: 'f' })).state).toBe('deactivated');
    expect(await tenant.hr({ type: 'joiner', person_id: 'f' })).toMatchObject([
      { status: 'applied', user_id: user.id },
    ]);
  });

  it("reads a bare date in the tenant's zone, and keeps a future joiner pending", async () => {
    await tenant.hr(
      { type: 'joiner', person_id: 'g', effective_at: '2020-07-01' },
      { type: 'leaver', person_id: 'g', effective_at: '2021-01-15' },
      { type: 'joiner', person_id: 'h', effective_at: fromNow(3 * DAY), attributes: { department: 'Sales' } },
    );
    const events = await tenant.all(`/governance/lifecycle-events?user_id=${(await tenant.person('g')).id}`);
    expect(events.map(({ effective_at }) => effective_at)).toEqual([
      '2021-01-16T05:00:00.000Z',
      '2020-07-01T04:00:00.000Z',
    ]);
    expect(await tenant.access(await tenant.person('h'))).toMatchObject({ state: 'pending', total: 0 });
  });

  it('takes a leaver back from the wrong person when its correction names the right one', async () => {
    await tenant.hr(
      ...['wrong', 'right'].map((person_id) => ({ type: 'joiner', person_id, effective_at: '2020-01-01' })),
    );
    const leaver = { type: 'leaver', effective_at: '2024-01-01' };
    await tenant.hr({ ...leaver, id: 'mistake', person_id: 'wrong' });
    await tenant.hr({ ...leaver, replaces: 'mistake', person_id: 'right' });
    expect([(await tenant.person('wrong')).state, (await tenant.person('right')).state]).toEqual([
      'active',
      'deactivated',
    ]);
  });

  it('converges for any order of arrival, with duplicates and racing senders', async () => {
    const event = fc.record({
      type: fc.constantFrom('joiner', 'mover', 'leaver'),
      day: fc.integer({ min: 1, max: 5 }),
      department: fc.constantFrom(...Object.keys(ACCESS)),
    });
    const histories = fc
      .sample(fc.array(event, { minLength: 1, maxLength: 7 }), { seed: 7, numRuns: 120 })
      .map((history, person) =>
        [...history, { type: 'joiner', day: 2, department: 'Sales' }].map(({ type, day, department }, index) => ({
          id: `${person}-${index}`,
          source: 'shuffled',
          type,
          person_id: `shuffled-${person}`,
          effective_at: `2020-01-0${day}T00:00:00Z`,
          attributes: { department },
        })),
      );
    const twice = [...histories.flat(), ...histories.flat().filter((_, index) => index % 3 === 0)];
    const [arrivals] = fc.sample(fc.shuffledSubarray(twice, { minLength: twice.length }), { seed: 11, numRuns: 1 });
    const parts = [0, 1, 2].map((part) => arrivals.filter((_, index) => index % 3 === part));
    await Promise.all(
      parts.map((events, part) =>
        brokers && part === 0 ? new KafkaPeer(brokers, stack).publishHr(tenant, events) : tenant.hr(...events),
      ),
    );

    const key = ({ effective_at, type, id }) => `${effective_at} ${['leaver', 'joiner', 'mover'].indexOf(type)} ${id}`;
    const expected = histories.map((history) => {
      const ordered = history.toSorted((a, b) => (key(a) < key(b) ? -1 : 1));
      const active = ordered.findLast(({ type }) => type !== 'mover').type === 'joiner';
      const { attributes, person_id } = ordered.at(-1);
      return [person_id, [active ? 'active' : 'deactivated', attributes, active ? ACCESS[attributes.department] : []]];
    });
    await eventually(async () => {
      const commanded = accessFromCommands(await tenant.commands());
      const users = await tenant.all('/users?q=shuffled');
      const found = users.map(({ id, external_id, state, attributes }) => [
        external_id,
        [state, attributes, commanded.get(id) ?? []],
      ]);
      expect(Object.fromEntries(found)).toEqual(Object.fromEntries(expected));
    });
  });
});
