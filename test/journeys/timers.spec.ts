import { setTimeout as pause } from 'node:timers/promises';
import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, LONG_RUN, onEachBus, suiteStack } from '../servers';

/** A grace of one day, and moves dated almost a day ago, so that grace periods end within seconds. */
async function company(url) {
  const tenant = await Tenant.provision(url);
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent'], { grace_period_days: 1 });
  await tenant.policy('Engineering', { department: 'Engineering' }, ['code/read'], { grace_period_days: 1 });
  return tenant;
}

const joiner = (person_id, effective_at = '2020-01-01') => ({
  type: 'joiner',
  person_id,
  effective_at,
  attributes: { department: 'Sales' },
});
const mover = (person_id, department, effective_at) => ({
  type: 'mover',
  person_id,
  effective_at,
  attributes: { department },
});

onEachBus('timers', ({ shared, fresh, brokers }) => {
  const stack = suiteStack();

  it('fire by themselves, never early, and are checked again when due', async () => {
    const tenant = await company(shared.url);
    const due = fromNow(3000);
    const dayBefore = new Date(Date.parse(due) - DAY).toISOString();
    const justAfter = new Date(Date.parse(dayBefore) + 500).toISOString();
    await tenant.hr(
      ...[joiner('moves'), mover('moves', 'Engineering', dayBefore)],
      ...[joiner('returns'), mover('returns', 'Engineering', dayBefore), mover('returns', 'Sales', justAfter)],
      ...[joiner('leaves'), { type: 'leaver', person_id: 'leaves', effective_at: due }],
      joiner('starts', due),
    );
    const people = await Promise.all(['moves', 'returns', 'leaves', 'starts'].map((id) => tenant.person(id)));
    await eventually(async () => {
      expect(await Promise.all(people.map((person) => tenant.commanded(person)))).toEqual([
        ['code/read'],
        ['crm/agent'],
        [],
        ['crm/agent'],
      ]);
      expect((await tenant.get('/governance/lifecycle-actions?pending=true')).total).toBe(0);
    });
    const revocations = await tenant.all('/governance/lifecycle-actions?action_type=revoke');
    expect(revocations.map(({ executed_at }) => executed_at >= due)).toEqual([true, true, true]);
  });

  // The fault suite kills these services on Kafka too.
  if (brokers && !LONG_RUN) return;

  it('that fall due while Tenure is down fire once after the restart', async () => {
    const deployment = await fresh(stack);
    const tenant = await company(deployment.url);
    const ids = Array.from({ length: 30 }, (_, n) => `p${n}`);
    if (brokers) await deployment.kill('scheduling');
    const paused = await tenant.user();
    const due = fromNow(5000);
    await tenant.post('/governance/lifecycle/scheduled', {
      object_id: paused.id,
      target_state: 'suspended',
      scheduled_at: due,
    });
    await tenant.hr(
      ...ids.flatMap((id) => [
        joiner(id),
        mover(id, 'Engineering', fromNow(3000 - DAY)),
        { type: 'leaver', person_id: id, effective_at: due },
      ]),
    );
    await deployment.kill('lifecycle');
    await pause(Math.max(0, Date.parse(due) - Date.now()));

    await deployment.run('lifecycle');
    if (brokers) await Promise.all([deployment.run('scheduling'), deployment.run('scheduling', 'second scheduling')]);
    await eventually(async () => expect((await tenant.get('/users?state=deactivated')).total).toBe(30));
    expect((await tenant.get('/governance/lifecycle-events?event_type=leaver')).total).toBe(30);
    expect((await tenant.get('/governance/lifecycle-actions?action_type=revoke')).total).toBe(60);
    await eventually(async () => expect(await tenant.total('/governance/lifecycle/scheduled?status=executed')).toBe(1));
    expect(await tenant.total(`/governance/lifecycle-events?event_type=mover&user_id=${paused.id}`)).toBe(1);
  }, 240_000);
});
