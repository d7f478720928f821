import fc from 'fast-check';
import { Tenant } from '@tenure/platform/testing';
import { embedded, onEitherBus } from '../servers';

const POLICIES = '/governance/birthright-policies';

onEitherBus('impact analysis', ({ shared }) => {
  it('counts real gains and losses of saved and unsaved changes, and changes nothing', async () => {
    const tenant = await Tenant.provision(shared.url);
    const policy = await tenant.policy('CRM', { department: ['Sales', 'Support'] }, ['crm/agent']);
    await tenant.policy('Leeds', { location: 'Leeds' }, ['crm/agent']);
    const [byHand, gone] = await tenant.people(5, { department: 'Support', location: 'Lisbon' }, 'a');
    await tenant.people(2, { department: 'Support', location: 'Leeds' }, 'b');
    await tenant.people(4, { department: 'Sales' }, 'c');
    await tenant.people(1, { department: 'Finance' }, 'd');
    await tenant.grant(byHand, 'crm/agent');
    await tenant.become(gone, 'deactivated');
    const impact = (body) => tenant.post(`${POLICIES}/${policy.id}/impact`, body);

    expect(await impact({ proposed_conditions: { department: ['Sales', 'Finance'] } })).toMatchObject({
      breakdown: {
        department: [
          { value: 'Support', gaining: 0, losing: 3 },
          { value: 'Finance', gaining: 1, losing: 0 },
        ],
      },
      total_affected: 4,
      sod_conflicts: [],
      users_gaining: 1,
      users_losing: 3,
      by_department: [
        { department: 'Support', count: 3 },
        { department: 'Finance', count: 1 },
      ],
      by_location: [
        { location: 'Lisbon', count: 3 },
        { location: '(none)', count: 1 },
      ],
      by_entitlement: [{ entitlement_id: policy.entitlement_ids[0], gaining: 1, losing: 3 }],
    });
    expect(await impact()).toMatchObject({ total_affected: 7, users_gaining: 7, users_losing: 0 });
    const entitlement_ids = [await tenant.entitlement('crm/new')];
    expect(await impact({ proposed_entitlement_ids: entitlement_ids })).toMatchObject({
      total_affected: 10,
      users_gaining: 10,
      users_losing: 7,
    });
    const unsaved = {
      name: 'First',
      priority: 1,
      evaluation_mode: 'first_match',
      conditions: { department: 'Sales' },
      entitlement_ids,
    };
    expect(await tenant.post(`${POLICIES}/impact`, unsaved)).toMatchObject({
      total_affected: 4,
      users_gaining: 4,
      users_losing: 4,
    });
    expect([await tenant.total(POLICIES), await tenant.total('/operations')]).toEqual([2, 2]);
  });
});

it('predicts what then happens, for random people, policies and changes', async () => {
  const tenant = await Tenant.provision(embedded.url);
  const entitlements = [];
  for (const name of ['app/a', 'app/b', 'app/c', 'app/d']) entitlements.push(await tenant.entitlement(name));
  const values = {
    department: ['Sales', 'Support', 'Finance'],
    location: ['Leeds', 'Lisbon'],
    lifecycle_state: ['active', 'suspended'],
  };
  const person = fc.record(
    { department: fc.constantFrom(...values.department), location: fc.constantFrom(...values.location, null) },
    { noNullPrototype: true },
  );
  const people = [];
  for (const attributes of fc.sample(person, { seed: 1, numRuns: 36 })) people.push(await tenant.user(attributes));
  for (const [index, user] of people.slice(0, 12).entries()) await tenant.grant(user, `app/${'abcd'[index % 4]}`);
  await tenant.bulk('suspend', people.slice(8, 16));
  await tenant.bulk('deactivate', people.slice(32));

  const condition = fc.constantFrom(...Object.keys(values)).chain((attribute) =>
    fc.record({
      attribute: fc.constant(attribute),
      operator: fc.constantFrom('in', 'not_in'),
      value: fc.subarray(values[attribute], { minLength: 1, maxLength: 2 }),
    }),
  );
  const rule = fc.record({
    conditions: fc.array(condition, { minLength: 1, maxLength: 2 }),
    entitlement_ids: fc.subarray(entitlements, { minLength: 1, maxLength: 2 }),
    priority: fc.integer({ min: 1, max: 4 }),
    evaluation_mode: fc.constantFrom('all_match', 'all_match', 'first_match'),
  });
  const lasting = async () => {
    const assignments = (await tenant.all('/governance/assignments')).filter(({ expires_at }) => expires_at === null);
    return new Set(assignments.map(({ target_id, entitlement_id }) => `${target_id} ${entitlement_id}`));
  };
  const peopleIn = (pairs) => new Set([...pairs].map((pair) => pair.split(' ')[0]));
  const policies = [];
  const seen = { held: 0, losing: 0, gaining: 0 };

  for (const [round, [fields, pick]] of fc.sample(fc.tuple(rule, fc.nat(4)), { seed: 2, numRuns: 45 }).entries()) {
    const [before, policy] = [await lasting(), policies[pick]];
    const body = { ...fields, name: policy?.name ?? `Policy ${round}`, grace_period_days: round % 2 };
    const proposal = Object.fromEntries(Object.entries(fields).map(([name, value]) => [`proposed_${name}`, value]));
    const predicted = await (policy
      ? tenant.post(`${POLICIES}/${policy.id}/impact`, proposal)
      : tenant.post(`${POLICIES}/impact`, body));
    const saved = await (policy ? tenant.send('PUT', `${POLICIES}/${policy.id}`, body) : tenant.post(POLICIES, body));
    if (!policy) policies.push(saved);
    const operation = await tenant.finished(saved.operation_id);
    if (operation.status === 'held') {
      expect(operation.result.users_losing).toBe(predicted.users_losing);
      await tenant.finished((await tenant.post(`/operations/${operation.id}/approve`)).id);
      seen.held++;
    }
    const after = await lasting();
    const [gaining, losing] = [peopleIn(after.difference(before)), peopleIn(before.difference(after))];
    expect({ round, ...predicted }).toMatchObject({
      round,
      users_gaining: gaining.size,
      users_losing: losing.size,
      total_affected: gaining.union(losing).size,
    });
    seen.gaining += gaining.size;
    seen.losing += losing.size;
  }
  expect(Math.min(...Object.values(seen))).toBeGreaterThan(3);
});
