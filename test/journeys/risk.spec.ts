import { eventually, query, Tenant } from '@tenure/platform/testing';
import { DAY, embedded, fromNow } from '../servers';

let tenant;
const points = async ({ id }) =>
  Object.fromEntries(
    (await tenant.get(`/governance/users/${id}/risk-score`)).factors.map((each) => [each.factor, each.points]),
  );
const enforce = (threshold, action) => tenant.post('/governance/risk-policies', { name: action, threshold, action });

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
  await tenant.describe('vault/open', { risk_level: 'critical' });
});

it('shows the factors of a score, which conditions can test and policies act on', async () => {
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  await tenant.people(11, { department: 'Sales' });
  const manager = await tenant.member();
  const sam = await tenant.member({ department: 'Sales' }, { manager_id: manager.id });
  const condition = { attribute: 'identity.risk_score', operator: 'at_most', value: 49 };
  await tenant.describe('crm/agent', {
    permissions: ['read'],
    permission_conditions: [condition],
    owner_id: manager.id,
  });
  const verdict = async () => (await tenant.post('/authorize', { identity_id: sam.id, permission: 'read' })).code;
  await eventually(async () => expect(await verdict()).toBe('allowed'));
  await enforce(40, 'review');
  await enforce(40, 'add_approval_step');

  await tenant.grant(sam, 'vault/open');
  await tenant.separate('vault/open', 'crm/agent');
  await tenant.post('/activity', { events: [{ user_id: sam.id, at: fromNow(-61 * DAY) }] });
  expect(await points(sam)).toEqual({
    entitlements: 1,
    criticality: 15,
    unusual_access: 5,
    sod_exposure: 20,
    credential_age: 0,
    staleness: 10,
  });
  expect(await tenant.post(`/governance/users/${sam.id}/risk-score`)).toMatchObject({ score: 51, level: 'high' });
  expect([await verdict(), (await tenant.get('/governance/risk-scores')).items[0].user_id]).toEqual([
    'condition_failed',
    sam.id,
  ]);
  expect(await tenant.all('/governance/certification-campaigns')).toMatchObject([
    { trigger: 'risk', user_id: sam.id, progress: { total: 2 } },
  ]);
  const request = await sam.post('/governance/access-requests', {
    entitlement_id: await tenant.entitlement('wiki/edit'),
    justification: 'To write',
  });
  expect(request.steps.map(({ kind }) => kind)).toEqual(['manager', 'owner', 'admin']);
});

it('suspends one at once, and many only past the brake', async () => {
  await enforce(15, 'suspend');
  const [first, ...people] = await tenant.people(13);
  await tenant.grant(first, 'vault/open');
  await eventually(async () => expect((await tenant.get(`/users/${first.id}`)).state).toBe('suspended'));
  await tenant.become(first, 'active');

  for (const person of people) await tenant.grant(person, 'wiki/edit');
  await tenant.describe('wiki/edit', { risk_level: 'critical' });
  await eventually(async () =>
    expect(await tenant.all('/operations?status=held')).toMatchObject([{ kind: 'risk_suspension', total: 12 }]),
  );
  expect(await tenant.total('/users?state=suspended')).toBe(0);

  await tenant.send('PUT', `/users/${people[1].id}/role`, { role: 'admin' });
  for (const person of people.slice(0, 2)) await tenant.grant(person, 'vault/open');
  await tenant.describe('wiki/edit', { risk_level: 'low' });
  for (const { id } of people) await tenant.post(`/governance/users/${id}/risk-score`);
  const [held] = await tenant.all('/operations?status=held');
  await tenant.post(`/operations/${held.id}/approve`);
  await tenant.finished(held.id);
  expect((await tenant.all('/users?state=suspended')).map(({ id }) => id)).toEqual([people[0].id]);
});

it('puts scoring off again for a second large load, up to a limit, but not for one person', async () => {
  const scored = async () => (await tenant.all('/governance/risk-scores')).map(({ user_id }) => user_id);
  // The change to the catalogue would have everyone scored at once, so it has to be through first.
  const early = await tenant.user();
  await eventually(async () => expect(await scored()).toContain(early.id));
  const people = await tenant.people(150);
  const due = async () =>
    Number(
      (
        await query(embedded.env.TENURE_DATABASE_URL, 'SELECT due_at FROM risk_scores WHERE user_id = $1', [
          people[0].id,
        ])
      )[0].due_at,
    );
  const first = await eventually(due);
  await tenant.group('Everyone', [], people);
  await eventually(async () => expect(await due()).toBeGreaterThan(first));
  expect(await scored()).not.toContain(people[0].id);

  await query(embedded.env.TENURE_DATABASE_URL, 'UPDATE risk_scores SET due_by = $2 WHERE user_id = $1', [
    people[0].id,
    new Date(first),
  ]);
  await tenant.group('Everyone again', [], people);
  await eventually(async () => expect(await due()).toBe(first));

  await tenant.grant(people[0], 'vault/open');
  await eventually(async () => expect(await scored()).toContain(people[0].id));
  expect(await scored()).not.toContain(people[1].id);
});

it('takes no points off for activity from a clock that is ahead', async () => {
  const user = await tenant.user();
  await tenant.post('/activity', { events: [{ user_id: user.id, at: fromNow(120_000) }] });
  expect(await tenant.get(`/governance/users/${user.id}/risk-score`)).toMatchObject({ score: 0, level: 'low' });
});

it("notices an agent's departure from its own baseline, and assesses it", async () => {
  const agent = await tenant.machine('agent', 'Triage', await tenant.user());
  const [search, purge] = [
    await tenant.post('/nhi/tools', { name: 'search' }),
    await tenant.post('/nhi/tools', { name: 'purge' }),
  ];
  await tenant.post(`/nhi/${agent.id}/tools/${purge.id}`);
  const use = (days, times) => Array(times).fill({ user_id: agent.id, tool_id: search.id, at: fromNow(-days * DAY) });
  await tenant.post('/activity', {
    events: Array.from({ length: 14 }, (_, days) => use(days, 20 + (days % 3))).flat(),
  });
  expect((await points(agent)).tool_use).toBe(0);
  await tenant.post('/activity', { events: use(0, 60) });
  await tenant.post('/authorize', { identity_id: agent.id, tool: 'purge' });
  expect((await points(agent)).tool_use).toBe(30);

  const assessments = `/nhi/${agent.id}/security-assessments`;
  await eventually(async () => expect(await tenant.total(assessments)).toBe(1));
  const { result, findings } = await tenant.post(assessments);
  expect([result, findings.filter((each) => each.result !== 'pass').map(({ check }) => check)]).toEqual([
    'fail',
    ['backup_owner', 'expiry', 'tool_use'],
  ]);
});

it('mines a policy from grants by hand, and saves it inactive with its impact', async () => {
  const [newcomer, ...finance] = await tenant.people(10, { department: 'Finance', location: 'Berlin' });
  await tenant.people(6, { department: 'Finance', location: 'Leeds' }, 'f');
  await tenant.people(6, { department: 'Sales', location: 'Berlin' }, 's');
  for (const person of finance) for (const name of ['ledger/enter', 'ledger/read']) await tenant.grant(person, name);
  const { policies, roles } = await tenant.get('/governance/mining/suggestions');
  expect(policies).toMatchObject([
    {
      coverage_percent: 90,
      exception_ids: [newcomer.id],
      summary: expect.stringMatching(/^90% of the 10 people .* these 2 by hand/),
    },
  ]);
  expect(roles).toMatchObject([{ holding: 9 }]);
  const { conditions, entitlement_ids } = policies[0];
  const { policy, impact } = await tenant.post('/governance/mining/policies', {
    name: 'Berlin finance',
    conditions,
    entitlement_ids,
  });
  expect([policy.status, impact.users_gaining, await tenant.held(newcomer)]).toEqual(['inactive', 1, []]);
  await tenant.change(policy, 'POST', '/enable');
  expect([(await tenant.held(newcomer)).length, (await tenant.get('/governance/mining/suggestions')).policies]).toEqual(
    [2, []],
  );
});
