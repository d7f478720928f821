import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, onEitherBus } from '../servers';

const [ENTER, APPROVE] = ['ledger/enter', 'ledger/approve'];

onEitherBus('separation of duties', ({ shared }) => {
  let tenant, ada, rule;
  const granting = (user, name) =>
    tenant.call('POST', '/governance/assignments', {
      entitlement_id: tenant.entitlements.get(name),
      target_type: 'user',
      target_id: user.id,
    });

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    ada = await tenant.user({ department: 'Sales' });
    rule = await tenant.separate(ENTER, APPROVE, 'Four eyes');
  });

  it('refuses conflicting roles to someone yet to start', async () => {
    await tenant.hr({ type: 'joiner', person_id: 'soon', effective_at: fromNow(DAY) });
    const soon = await tenant.person('soon');
    await tenant.assign(await tenant.role('Clerk', [ENTER]), soon);
    const { id } = await tenant.role('Approver', [APPROVE]);
    expect(await tenant.refusal('POST', `/governance/roles/${id}/assignments/${soon.id}`)).toBe('409 sod_conflict');
  });

  it('does not give back both sides with a leaver that is withdrawn', async () => {
    const [person] = await tenant.people(1);
    for (const name of ['vault/open', 'vault/audit']) await tenant.grant(person, name);
    await tenant.hr({ id: 'oops', type: 'leaver', person_id: 'p0' });
    await tenant.separate('vault/open', 'vault/audit');
    await tenant.hr({ type: 'cancel', person_id: 'p0', replaces: 'oops' });
    expect(await tenant.held(person)).toEqual(['vault/open']);
  });

  it('gives the side that took effect first, in any order of arrival', async () => {
    await tenant.policy('A', { location: 'Leeds' }, [APPROVE]);
    await tenant.policy('B', { team: 'Books' }, [ENTER]);
    const events = [
      { type: 'joiner', effective_at: '2020-01-01' },
      { type: 'mover', effective_at: '2021-02-01', attributes: { team: 'Books' } },
      { type: 'mover', effective_at: '2021-03-01', attributes: { location: 'Leeds' } },
    ];
    for (const person_id of ['012', '021', '102', '120', '201', '210']) {
      await tenant.hr(...[...person_id].map((index) => ({ ...events[index], person_id })));
      expect([person_id, await tenant.held(await tenant.person(person_id))]).toEqual([person_id, [ENTER]]);
    }
  });

  it('swaps no side for a suspension or a move that is withdrawn', async () => {
    await tenant.policy('Books', { team: 'Books', lifecycle_state: 'active' }, [ENTER]);
    const [person] = await tenant.people(1, { team: 'Books' });
    await tenant.group('Approvers', [APPROVE], [person]);
    for (const state of ['suspended', 'active']) await tenant.become(person, state);
    expect(await tenant.held(person)).toEqual([ENTER]);
    await tenant.hr({ id: 'oops', type: 'mover', person_id: 'p0', attributes: { team: 'Sales' } });
    expect(await tenant.held(person)).toEqual([APPROVE]);
    await tenant.hr({ type: 'cancel', person_id: 'p0', replaces: 'oops' });
    expect(await tenant.held(person)).toEqual([ENTER]);
  });

  it('refuses a grant or a role that conflicts, and names the rule', async () => {
    await tenant.grant(ada, ENTER);
    const role = await tenant.role('Approver', [APPROVE, 'wiki/read']);
    for (const { status, body } of [
      await granting(ada, APPROVE),
      await tenant.call('POST', `/governance/roles/${role.id}/assignments/${ada.id}`),
    ]) {
      expect([status, body.code, body.detail]).toEqual([409, 'sod_conflict', expect.stringContaining('Four eyes')]);
    }
    expect(await tenant.held(ada)).toEqual([ENTER]);
    const same = {
      name: 'Odd',
      first_entitlement_id: rule.first_entitlement_id,
      second_entitlement_id: rule.first_entitlement_id,
    };
    expect(await tenant.refusal('POST', '/governance/sod-rules', same)).toBe('400 invalid_input');
  });

  it('lets one of two racing grants through', async () => {
    const people = await tenant.people(20);
    const answers = await Promise.all(
      people.map((user) => Promise.all([granting(user, ENTER), granting(user, APPROVE)])),
    );
    expect(answers.map((pair) => pair.map(({ status }) => status).sort())).toEqual(Array(20).fill([201, 409]));
  });

  it.each([
    ['birthright', () => tenant.policy('Approvers', { department: 'Sales' }, [APPROVE])],
    ['group', () => tenant.group('Approvers', [APPROVE], [ada])],
  ])('withholds a %s grant, visibly, until the conflict goes', async (_, give) => {
    const manual = await tenant.grant(ada, ENTER);
    await give();
    expect(await tenant.held(ada)).toEqual([ENTER]);
    expect(
      await tenant.all(`/governance/lifecycle-actions?entitlement_id=${tenant.entitlements.get(APPROVE)}`),
    ).toMatchObject([{ action_type: 'skip', error_message: expect.stringContaining('Four eyes') }]);
    expect((await tenant.why(ada, APPROVE)).reasons).toMatchObject([{ code: 'sod_conflict', id: rule.id }]);
    await tenant.send('DELETE', `/governance/assignments/${manual.id}`);
    expect(await tenant.held(ada)).toEqual([APPROVE]);
  });

  it("ends old access in grace at once when a mover's new access conflicts with it", async () => {
    await tenant.policy('Sales', { department: 'Sales' }, [ENTER, 'crm/agent']);
    await tenant.policy('Finance', { department: 'Finance' }, [APPROVE]);
    await tenant.move(ada, { department: 'Finance' });
    expect(await tenant.held(ada)).toEqual(['crm/agent', APPROVE]);
  });

  it('finds present violations with a new rule and by a scan, and takes nothing away', async () => {
    for (const name of ['pay/run', 'pay/edit']) await tenant.grant(ada, name);
    const payroll = await tenant.separate('pay/run', 'pay/edit');
    expect(payroll.operation.result.violations).toBe(1);
    expect(await tenant.all('/governance/sod-violations')).toMatchObject([{ rule_id: payroll.id, user_id: ada.id }]);
    expect([await tenant.total('/alerts?kind=sod_violation'), await tenant.held(ada)]).toEqual([
      1,
      ['pay/edit', 'pay/run'],
    ]);
    await tenant.exempt(ada, payroll, fromNow(DAY));
    expect(await tenant.post('/governance/sod-violations/scan')).toMatchObject({ violations: 0, exempted: 1 });
  });

  it('allows both under an exemption, and reports them once it has expired', async () => {
    await tenant.grant(ada, ENTER);
    await tenant.group('Approvers', [APPROVE], [ada]);
    await tenant.exempt(ada, rule, fromNow(3000));
    expect(await tenant.held(ada)).toEqual([APPROVE, ENTER]);
    await eventually(async () => expect(await tenant.total('/governance/sod-violations')).toBe(1));
    expect(await tenant.all('/governance/sod-exemptions')).toMatchObject([
      { status: 'expired', justification: 'Covers for a colleague.' },
    ]);
  });

  it('shows conflicts in simulation and impact', async () => {
    await tenant.policy('A', { department: 'Sales' }, [ENTER]);
    const draft = await tenant.policy('B', { department: 'Sales' }, [APPROVE], { status: 'inactive' });
    const path = `/governance/birthright-policies/${draft.id}`;
    const conflict = { rule_id: rule.id, entitlement_id: tenant.entitlements.get(APPROVE) };
    expect(
      (await tenant.post(`${path}/simulate`, { attributes: { department: 'Sales' } })).sod_conflicts,
    ).toMatchObject([conflict]);
    expect((await tenant.post(`${path}/simulate`)).sod_conflicts).toMatchObject([{ ...conflict, count: 1 }]);
    expect(await tenant.post(`${path}/impact`)).toMatchObject({
      users_gaining: 0,
      sod_conflicts: [{ ...conflict, count: 1 }],
    });
  });
});
