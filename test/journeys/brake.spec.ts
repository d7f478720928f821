import { eventually, query, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, onEachBus } from '../servers';

onEachBus('the brake', ({ shared }) => {
  let tenant, sales, support, policy;
  const holders = (name) => tenant.total(`/governance/assignments?entitlement_id=${tenant.entitlements.get(name)}`);
  const decide = async ({ id }, decision) => {
    await tenant.post(`/operations/${id}/${decision}`);
    await eventually(async () => expect(await tenant.total('/operations?status=running')).toBe(0));
    return tenant.get(`/operations/${id}`);
  };
  const narrow = () => tenant.change(policy, 'PUT', '', { conditions: { department: 'Support' } });

  // With the admin, 100 people are active.
  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    policy = await tenant.policy('CRM', { department: 'Sales' }, ['crm/agent'], { grace_period_days: 0 });
    sales = await tenant.people(30, { department: 'Sales' }, 's');
    support = await tenant.people(69, { department: 'Support' }, 'u');
  });

  it("holds a change's removals but not its grants, shows them, and on approval acts on the facts as they then stand", async () => {
    await tenant.grant(sales[0], 'crm/agent');
    const held = await narrow();
    expect(held).toMatchObject({
      status: 'held',
      result: { provisioned: 69, revoked: 0, users_losing: 29, active_users: 100 },
    });
    expect((await tenant.get(`/operations/${held.id}/removals`)).items[0]).toMatchObject({
      user_id: sales[1].id,
      external_id: 's1',
      entitlements: [{ name: 'crm/agent' }],
    });
    expect(await tenant.all('/alerts')).toMatchObject([{ kind: 'operation_held', operation_id: held.id }]);

    await tenant.move(sales[1], { department: 'Support' });
    await tenant.become(sales[2], 'deactivated');
    expect(await decide(held, 'approve')).toMatchObject({
      status: 'completed',
      decided_by: { id: tenant.adminId },
      result: { revoked: 27 },
    });
    expect(await Promise.all(sales.slice(0, 4).map((user) => tenant.held(user)))).toEqual([
      ['crm/agent'],
      ['crm/agent'],
      [],
      [],
    ]);
    expect((await tenant.call('POST', `/operations/${held.id}/approve`)).status).toBe(409);
  });

  it('says what a held change of a policy or a role changed', async () => {
    const summaryAfter = async (change) => {
      const held = await change;
      await decide(held, 'cancel');
      return held.result.summary;
    };
    expect(await summaryAfter(tenant.change(policy, 'PUT', '', { conditions: { department: 'Nobody' } }))).toEqual([
      'The conditions of the policy "CRM" went from department equals "Sales" to department equals "Nobody".',
    ]);
    expect(await summaryAfter(tenant.change(policy, 'POST', '/disable'))).toEqual([
      'The status of the policy "CRM" went from active to inactive.',
    ]);
    const criteria = [{ attribute: 'department', operator: 'equals', value: 'Sales' }];
    const role = await tenant.role('Seller', ['wiki/read', 'wiki/write'], { criteria });
    const entitlement_ids = await tenant.entitlementIds(['wiki/read']);
    const { operation_id } = await tenant.send('PUT', `/governance/roles/${role.id}`, { entitlement_ids });
    expect(await summaryAfter(tenant.finished(operation_id))).toEqual([
      'The entitlements of the role "Seller" went from wiki/read, wiki/write to wiki/read.',
    ]);
  });

  it('lets no mover, timer, grant or other change carry out a held removal', async () => {
    const held = await narrow();
    await tenant.move(sales[0], { floor: 2 });
    await tenant.move(sales[1], { department: 'Finance' });
    await tenant.grant(sales[2], 'vault/open');
    await tenant.hr({ type: 'mover', person_id: 's3', effective_at: fromNow(500), attributes: { floor: 3 } });
    await tenant.become(sales[4], 'suspended');
    await tenant.policy('Unrelated', { department: 'Sales' }, ['wiki/read']);
    expect((await tenant.change(policy, 'PUT', '', { description: 'Reworded' })).status).toBe('completed');
    await eventually(async () => expect((await tenant.person('s3')).attributes.floor).toBe(3));
    expect([await holders('crm/agent'), (await tenant.get(`/operations/${held.id}`)).status]).toEqual([99, 'held']);
    expect(await tenant.total('/governance/lifecycle-actions?pending=true')).toBe(0);
  });

  it.each([
    ['an edit', narrow],
    ['a disabling', () => tenant.change(policy, 'POST', '/disable')],
    ['an archiving', () => tenant.change(policy, 'DELETE')],
  ])('restores the rule as it was when %s is cancelled, with no second hold', async (_, change) => {
    expect((await decide(await change(), 'cancel')).status).toBe('cancelled');
    expect(await tenant.get(`/governance/birthright-policies/${policy.id}`)).toMatchObject({
      status: 'active',
      conditions: policy.conditions,
    });
    expect([await holders('crm/agent'), await tenant.held(sales[0]), await tenant.held(support[0])]).toEqual([
      30,
      ['crm/agent'],
      [],
    ]);
    expect(await tenant.total('/operations?status=held')).toBe(0);
  });

  it('holds a new first_match policy that displaces others, and cancelling switches it off', async () => {
    const first = await tenant.policy('First', { department: 'Sales' }, ['wiki/read'], {
      priority: 1,
      evaluation_mode: 'first_match',
      grace_period_days: 0,
    });
    await decide({ id: first.operation_id }, 'cancel');
    expect([
      (await tenant.get(`/governance/birthright-policies/${first.id}`)).status,
      await tenant.held(sales[0]),
    ]).toEqual(['inactive', ['crm/agent']]);
  });

  it('keeps two held changes apart, however closely they follow each other', async () => {
    const other = await tenant.policy('Desk', { department: 'Support' }, ['desk/agent'], { grace_period_days: 0 });
    const saved = await Promise.all(
      [policy, other].map(({ id }) => tenant.post(`/governance/birthright-policies/${id}/disable`)),
    );
    const [one, two] = await Promise.all(saved.map(({ operation_id }) => tenant.finished(operation_id)));
    expect([one.result.users_losing, two.result.users_losing]).toEqual([30, 69]);
    await decide(one, 'cancel');
    expect([await holders('crm/agent'), await holders('desk/agent')]).toEqual([30, 69]);
    await decide(two, 'approve');
    expect([await holders('crm/agent'), await holders('desk/agent')]).toEqual([30, 0]);
  });

  it('brakes the cancelling of a hold that later changes have come to rely on', async () => {
    const desk = await tenant.policy('Desk', { department: 'Support' }, ['crm/agent'], { grace_period_days: 0 });
    const held = await narrow();
    expect((await tenant.change(desk, 'POST', '/disable')).status).toBe('completed');
    await decide(held, 'cancel');
    expect(await tenant.all('/operations?status=held')).toMatchObject([{ result: { users_losing: 69 } }]);
    expect(await tenant.held(support[0])).toEqual(['crm/agent']);
  });

  it('lets only one of an approval and a cancellation through', async () => {
    const held = await tenant.change(policy, 'POST', '/disable');
    const answers = await Promise.all(
      ['approve', 'cancel'].map((verb) => tenant.call('POST', `/operations/${held.id}/${verb}`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    await eventually(async () => expect(await tenant.total('/operations?status=running')).toBe(0));
    expect(await holders('crm/agent')).toBe(answers[0].status === 200 ? 0 : 30);
  });

  it('counts in an impact analysis the access that only a hold keeps', async () => {
    await tenant.change(policy, 'POST', '/disable');
    const body = { name: 'Again', conditions: { department: 'Sales' }, entitlement_ids: policy.entitlement_ids };
    expect((await tenant.post('/governance/birthright-policies/impact', body)).users_gaining).toBe(0);
  });

  it("holds a role change's removals, and cancelling restores the role", async () => {
    const role = await tenant.role('Seller', ['quotes/write'], { criteria: { department: 'Sales' } });
    const { operation } = await tenant.settled('PUT', `/governance/roles/${role.id}`, { entitlement_ids: [] });
    await tenant.move(sales[0], { floor: 2 });
    expect([operation.status, await holders('quotes/write')]).toEqual(['held', 30]);
    await decide(operation, 'cancel');
    expect((await tenant.get(`/governance/roles/${role.id}`)).entitlement_ids).toEqual(role.entitlement_ids);
    expect(await holders('quotes/write')).toBe(30);
  });

  it('drops a hold once the rule has been put back by hand', async () => {
    const held = await tenant.change(policy, 'POST', '/disable');
    await tenant.change(policy, 'POST', '/enable');
    expect(await tenant.get(`/operations/${held.id}`)).toMatchObject({
      status: 'cancelled',
      decided_by: { type: 'system' },
    });
  });

  it('is tripped by a slow drip, counted over its window', async () => {
    for (const [index, user] of sales.entries()) await tenant.move(user, { team: Math.floor(index / 5) });
    const without = async (...teams) => {
      const conditions = [...policy.conditions, { attribute: 'team', operator: 'not_in', value: teams }];
      return (await tenant.change(policy, 'PUT', '', { conditions })).status;
    };
    // Ten people are 10%, which is not yet past it.
    expect([await without(0), await without(0, 1), await without(0, 1, 2)]).toEqual(['completed', 'completed', 'held']);
    await query(
      shared.env.TENURE_DATABASE_URL,
      'UPDATE operation_people SET counted_at = $2 WHERE tenant_id = $1 AND counted_at IS NOT NULL',
      [tenant.id, fromNow(-DAY)],
    );
    expect([await without(0, 1, 2, 3), await holders('crm/agent')]).toEqual(['completed', 15]);
  });

  it("follows the tenant's own threshold", async () => {
    await tenant.configure({ brake_minimum: 31 });
    expect([(await narrow()).status, await holders('crm/agent')]).toEqual(['completed', 69]);
    await tenant.configure({ brake_minimum: 10, brake_percent: 99 });
    expect((await tenant.change(policy, 'POST', '/disable')).status).toBe('completed');
  });

  it.each([
    ['suspensions', (user) => tenant.become(user, 'suspended')],
    ['new addresses', ({ id }) => tenant.send('PATCH', `/users/${id}`, { email: `new.${id}@example.com` })],
    [
      'emptied addresses',
      ({ external_id }) => tenant.hr({ type: 'mover', person_id: external_id, attributes: { email: null } }),
    ],
  ])('never holds %s that were asked for by name, and alerts past the threshold', async (_, change) => {
    const people = support.slice(0, 11);
    await tenant.hr(
      ...people.map(({ id, external_id }) => ({
        type: 'mover',
        person_id: external_id,
        attributes: { email: `${id}@example.com` },
      })),
    );
    for (const user of people) await change(user);
    await eventually(async () =>
      expect(await tenant.all('/alerts')).toMatchObject([
        { kind: 'mass_removal', message: expect.stringMatching(/^11 of 100/) },
      ]),
    );
  });

  it('never holds removals that were asked for by name, and alerts once past the threshold', async () => {
    await tenant.hr(
      ...sales
        .slice(0, 8)
        .map(({ external_id }) => ({ type: 'mover', person_id: external_id, attributes: { department: null } })),
    );
    expect((await tenant.bulk('deactivate', support.slice(0, 8))).status).toBe('completed');
    await tenant.hr({ type: 'leaver', person_id: 'u20' });
    await eventually(async () =>
      expect(await tenant.all('/alerts')).toMatchObject([
        { kind: 'mass_removal', message: expect.stringContaining('of 100') },
      ]),
    );
    expect([await holders('crm/agent'), await tenant.total('/users?state=deactivated')]).toEqual([22, 9]);
  });
});
