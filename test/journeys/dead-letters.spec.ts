import { eventually, KafkaPeer, Tenant } from '@tenure/platform/testing';
import { onEachBus, suiteStack } from '../servers';

onEachBus('dead letters', ({ shared, brokers }) => {
  const stack = suiteStack();

  it('are kept once, and can be mended and replayed', async () => {
    const tenant = await Tenant.provision(shared.url);
    const event = { id: 'e', source: 'hr', type: 'joiner', person_id: '1', effective_at: '2020-02-30' };
    await (brokers ? new KafkaPeer(brokers, stack).publishHr(tenant, [event, event]) : tenant.hr(event, event));
    await eventually(async () =>
      expect(await tenant.all('/hr-events/dead-letters')).toMatchObject([
        { value: JSON.stringify(event), reason: expect.stringContaining('effective_at') },
      ]),
    );
    const replay = `/hr-events/dead-letters/${(await tenant.all('/hr-events/dead-letters'))[0].id}/replay`;
    expect(await tenant.refusal('POST', replay)).toBe('400 invalid_input');
    expect(
      (await tenant.post(replay, { value: JSON.stringify({ ...event, effective_at: '2020-02-28' }) })).status,
    ).toBe('applied');
    expect([(await tenant.person('1')).state, await tenant.total('/hr-events/dead-letters')]).toEqual(['active', 0]);
  });
});
