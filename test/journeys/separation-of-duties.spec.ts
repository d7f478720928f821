import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, onEachBus } from '../servers';

const [ENTER, APPROVE] = ['ledger/enter', 'ledger/approve'];

onEachBus('separation of duties', ({ shared }) => {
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
    expect(await tenant.post(`${path}/impact`)).toMatchObject({
      users_gaining: 0,
      sod_conflicts: [{ ...conflict, count: 1 }],
    });
  });
});
