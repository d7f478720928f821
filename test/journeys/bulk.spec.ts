import { randomUUID } from 'node:crypto';
import { eventually, query, Tenant } from '@tenure/platform/testing';
import pg from 'pg';
import { onEitherBus, suiteStack } from '../servers';

const BULK = '/governance/lifecycle/bulk-operations';
const SALES = { department: 'Sales' };

/** Locks a user's row until released, which stops an operation at the step that reaches them. */
async function stopAt({ env }, user) {
  const client = new pg.Client(env.TENURE_DATABASE_URL);
  await client.connect();
  await client.query('BEGIN');
  await client.query('SELECT FROM users WHERE id = $1 FOR UPDATE', [user.id]);
  return () => client.end();
}

onEitherBus('bulk operations', ({ shared, fresh }) => {
  const stack = suiteStack();
  const company = async (url) => {
    const tenant = await Tenant.provision(url);
    await tenant.policy('Sales', SALES, ['crm/agent'], { grace_period_days: 0 });
    return tenant;
  };
  const undo = async (tenant, { id }) => tenant.finished((await tenant.post(`/operations/${id}/undo`)).id);

  it('give each person their own event, and report each failure', async () => {
    const tenant = await company(shared.url);
    const people = await tenant.people(4, SALES);
    const states = async () =>
      (await tenant.all('/users?q=p')).filter(({ external_id }) => external_id).map(({ state }) => state);
    await tenant.bulk('set_attributes', people, { attributes: { floor: 2 }, reason: 'Moved floor' });
    await tenant.bulk('suspend', people.slice(0, 3));
    await tenant.bulk('reactivate', people.slice(0, 1));
    expect(await states()).toEqual(['active', 'suspended', 'suspended', 'active']);
    const left = await tenant.bulk('deactivate', people.slice(2), { reason: 'Office closure' });
    expect(await tenant.all(`/governance/lifecycle-events?operation_id=${left.id}`)).toMatchObject(
      Array(2).fill({
        event_type: 'leaver',
        reason: 'Office closure',
        reason_category: 'admin_manual',
        actor: { id: tenant.adminId },
      }),
    );
    const strangers = Array.from({ length: 1100 }, () => ({ id: randomUUID() }));
    const archived = await tenant.bulk('archive', [...people, ...strangers]);
    expect(archived).toMatchObject({
      kind: 'bulk',
      status: 'completed',
      total: 1104,
      processed: 1104,
      failed: 1102,
      errors: { length: 1000 },
      result: { changed: 2 },
    });
    const errors = await tenant.all(`/operations/${archived.id}/errors`);
    expect([errors.length, errors.find(({ user_id }) => user_id === people[0].id).code]).toEqual([
      1102,
      'invalid_transition',
    ]);
    expect([await states(), (await tenant.person('p0')).attributes.floor, await tenant.total(BULK)]).toEqual([
      ['active', 'suspended', 'archived', 'archived'],
      2,
      5,
    ]);
    expect(
      (await tenant.call('POST', BULK, { operation_type: 'set_attributes', user_ids: [people[0].id] })).body.errors[0]
        .field,
    ).toBe('attributes');
  });

  it('can be cancelled half way, and what was done can be undone', async () => {
    const tenant = await company(shared.url);
    const people = await tenant.people(1600, SALES);
    const release = await stopAt(shared, people[600]);
    const { id } = await tenant.post(BULK, { operation_type: 'suspend', user_ids: people.map((user) => user.id) });
    await eventually(async () => expect((await tenant.get(`/operations/${id}`)).processed).toBe(500));
    const cancelling = tenant.post(`/operations/${id}/cancel`);
    await eventually(async () =>
      expect(
        await query(
          shared.env.TENURE_DATABASE_URL,
          `SELECT FROM pg_locks WHERE locktype = 'advisory' AND mode = 'ExclusiveLock' AND NOT granted`,
        ),
      ).not.toEqual([]),
    );
    await release();
    const { status, processed } = await cancelling;
    expect([status, processed < 1600, await tenant.total('/users?state=suspended')]).toEqual([
      'cancelled',
      true,
      processed,
    ]);
    await undo(tenant, { id });
    expect(await tenant.total('/users?state=suspended')).toBe(0);
  });

  it('go on after a crash, and act on each person once', async () => {
    const deployment = await fresh(stack);
    const tenant = await company(deployment.url);
    const people = await tenant.people(1200, SALES);
    const release = await stopAt(deployment, people[600]);
    const { id } = await tenant.post(BULK, { operation_type: 'deactivate', user_ids: people.map((user) => user.id) });
    await eventually(async () => expect((await tenant.get(`/operations/${id}`)).processed).toBe(500));
    await deployment.kill('lifecycle');
    await release();
    await deployment.run('lifecycle');
    expect(await tenant.finished(id)).toMatchObject({
      status: 'completed',
      processed: 1200,
      failed: 0,
      result: { revoked: 1200 },
    });
    expect(await tenant.total('/governance/lifecycle-events?event_type=leaver')).toBe(1200);
  }, 240_000);

  it('are undone whole, manual access included, except for what has happened since', async () => {
    const tenant = await company(shared.url);
    const [byHand, paused, reallyLeft] = await tenant.people(3, SALES);
    await tenant.grant(byHand, 'vault/open');
    await tenant.become(paused, 'suspended');
    const mistake = await tenant.bulk('deactivate', [byHand, paused, reallyLeft]);
    await tenant.hr({ type: 'leaver', person_id: reallyLeft.external_id });
    expect(await undo(tenant, mistake)).toMatchObject({ kind: 'undo', status: 'completed', failed: 0 });
    expect(await Promise.all([byHand, paused, reallyLeft].map((user) => tenant.access(user)))).toMatchObject([
      { state: 'active', total: 2 },
      { state: 'suspended', total: 1 },
      { state: 'deactivated', total: 0 },
    ]);
    await eventually(async () => expect(await tenant.commanded(byHand)).toEqual(['crm/agent', 'vault/open']));
    expect((await tenant.call('POST', `/operations/${mistake.id}/undo`)).body.code).toBe('already_undone');
  });

  it('have the same undo as imports and policy changes', async () => {
    const tenant = await company(shared.url);
    const [mover, leaver] = await tenant.people(2, SALES);
    const header = 'event_type,effective_date,employee_id,department\n';
    const good = 'joiner,2024-01-01,new,Sales\n';
    await undo(
      tenant,
      await tenant.import(
        `${header}${good}mover,2024-01-01,p0,Finance\nleaver,2024-01-01,p1,\nleaver,2024-01-01,unknown,\n`,
      ),
    );
    expect([await tenant.held(mover), await tenant.held(leaver), (await tenant.person('new')).state]).toEqual([
      ['crm/agent'],
      ['crm/agent'],
      'deactivated',
    ]);
    expect((await tenant.import(`${header}${good}joiner,2020-01-01,unknown,Sales\n`)).result).toMatchObject({
      applied: 2,
      duplicate: 0,
    });
    expect([(await tenant.person('new')).state, (await tenant.person('unknown')).state]).toEqual(['active', 'active']);

    const [policy] = await tenant.all('/governance/birthright-policies');
    expect((await undo(tenant, await tenant.change(policy, 'DELETE'))).result.provisioned).toBe(4);
  });
});
