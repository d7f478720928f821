import { eventually, Tenant } from '@tenure/platform/testing';
import { isSignedBy } from '@tenure/snapshots/contract';
import { DAY, embedded, fromNow, onEachBus, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const CAMPAIGNS = '/governance/certification-campaigns';
const ITEMS = '/governance/certification-items';
const stack = suiteStack();
let tenant, manager, sam, kim;

async function company(url) {
  tenant = await Tenant.provision(url);
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent', 'crm/use']);
  manager = await tenant.member();
  sam = await tenant.member({ department: 'Sales' }, { manager_id: manager.id, display_name: '<b>Sam' });
  kim = await tenant.member({ department: 'Sales' }, { manager_id: manager.id });
  await tenant.grant(sam, 'crm/export');
}

const launch = (more) => tenant.post(CAMPAIGNS, { name: 'Review', scope: 'everyone', ...more });
const itemOf = async (user, name) =>
  (await tenant.all(`${ITEMS}?user_id=${user.id}`)).findLast((item) => item.entitlement_name === name);
const decision = (items, word) => [
  `${ITEMS}/decide`,
  { item_ids: items.map(({ id }) => id), decision: word, comment: '<i>No need' },
];
const becomes = ({ id }, state) =>
  eventually(async () => expect(await tenant.get(`${CAMPAIGNS}/${id}`)).toMatchObject(state));
const micro = async () =>
  (await tenant.all(`${ITEMS}?status=pending`)).map((item) => `${item.campaign_name}: ${item.entitlement_name}`);

onEachBus('a campaign', ({ shared }) => {
  it('takes birthright access away for good, follows that until it is verified, and gives evidence', async () => {
    await company(shared.url);
    const target = await new ScimService().start(stack);
    await tenant.connect('crm', target);
    await tenant.delivered(sam);
    const at = fromNow(-DAY);
    await tenant.post('/activity', {
      events: [{ user_id: sam.id, entitlement_id: await tenant.entitlement('crm/agent'), at }],
    });
    const campaign = await launch({ scope: 'department', department: 'sales' });
    expect(campaign).toMatchObject({ status: 'active', progress: { total: 5, pending: 5 } });
    const [agent, exporting] = [await itemOf(sam, 'crm/agent'), await itemOf(sam, 'crm/export')];
    expect([agent, exporting]).toMatchObject([
      {
        reviewer_id: manager.id,
        sources: [{ type: 'birthright', name: 'Sales' }],
        last_used_at: at,
        peers: 1,
        peers_holding: 1,
      },
      { sources: [{ type: 'manual' }], last_used_at: null, peers: 1, peers_holding: 0 },
    ]);
    const refusals = [];
    for (const who of [sam, kim, tenant]) refusals.push(await who.refusal('POST', ...decision([agent], 'certify')));
    expect([...refusals, await kim.total(ITEMS)]).toEqual([
      '403 own_access',
      '403 not_the_reviewer',
      '403 not_the_reviewer',
      0,
    ]);

    await manager.post(...decision([agent, exporting], 'revoke'));
    expect(await tenant.held(sam)).toEqual(['crm/use']);
    const rest = await manager.all(`${ITEMS}?view=to_decide`);
    expect(await manager.refusal('POST', ...decision([...rest, agent], 'revoke'))).toBe('409 already_decided');
    await manager.post(...decision(rest, 'certify'));
    await becomes(campaign, { status: 'completed', progress: { certified: 3, revoked: 2, verified: 2 } });
    expect(target.account(sam.email).groups).toEqual(['crm/use']);

    await tenant.move(sam, { department: 'Legal' });
    await tenant.move(sam, { department: 'Sales' });
    const again = { name: 'Again', conditions: { department: 'Sales' }, entitlement_ids: [agent.entitlement_id] };
    expect((await tenant.post('/governance/birthright-policies/impact', again)).users_gaining).toBe(0);
    await tenant.settled('POST', '/governance/birthright-policies', again);
    expect([await tenant.held(sam), (await tenant.why(sam, 'crm/agent')).reasons[0].code]).toEqual([
      ['crm/use'],
      'excluded',
    ]);
    const exclusions = await tenant.all('/governance/exclusions');
    expect(exclusions).toMatchObject([{ entitlement_id: agent.entitlement_id, actor: { id: manager.id } }]);
    await tenant.send('DELETE', `/governance/exclusions/${exclusions[0].id}`);
    expect(await tenant.held(sam)).toEqual(['crm/agent', 'crm/use']);

    const pack = await tenant.get(`${CAMPAIGNS}/${campaign.id}/evidence`);
    expect([isSignedBy(pack, (await tenant.get('/audit/public-key')).public_key), pack.evidence.items.length]).toEqual([
      true,
      5,
    ]);
    const report = await tenant.get(`${CAMPAIGNS}/${campaign.id}/evidence?format=html`);
    expect([report.includes('&lt;i&gt;No need'), /<[bi]>/.test(report)]).toEqual([true, false]);
  });
});

describe('reviews', () => {
  beforeEach(() => company(embedded.url));

  it('call no removal verified that nobody has confirmed', async () => {
    await launch();
    await manager.post(...decision([await itemOf(sam, 'crm/export')], 'revoke'));
    await eventually(async () => expect(await tenant.commanded(sam)).toEqual(['crm/agent', 'crm/use']));
    const [granted, ...later] = (await tenant.commands()).filter(({ user }) => user.id === sam.id);
    const report = ({ application_id, sequence }) =>
      tenant.post('/provisioning/results', {
        results: [{ user_id: sam.id, application_id, sequence, status: 'applied' }],
      });
    await report({ ...granted, sequence: 1 });
    expect((await itemOf(sam, 'crm/export')).removal).toBe('unconfirmed');
    await report(later.at(-1) ?? granted);
    await eventually(async () => expect((await itemOf(sam, 'crm/export')).removal).toBe('verified'));
  });

  it('exclude from the roles that were held, and not from one that is given later', async () => {
    for (const name of ['First', 'Second']) {
      await tenant.assign(await tenant.role(name, ['wiki/edit']), manager);
      expect(await tenant.held(manager)).toEqual(['wiki/edit']);
      await launch();
      await tenant.post(...decision([await itemOf(manager, 'wiki/edit')], 'revoke'));
      expect([await tenant.held(manager), await tenant.total('/governance/exclusions')]).toEqual([[], 1]);
    }
  });

  it('cover machines and applications, never go to the holder, and follow leavers', async () => {
    const machine = await tenant.machine('service_account', 'Backups', kim);
    await tenant.grant(machine, 'vault/open', { target_type: 'nhi' });
    expect((await launch({ scope: 'machines' })).progress.total).toBe(1);
    expect((await itemOf(machine, 'vault/open')).reviewer_id).toBe(kim.id);
    await tenant.describe('crm/export', { owner_id: sam.id });
    await tenant.describe('crm/agent', { owner_id: sam.id });
    const campaign = await launch({
      scope: 'application',
      application_id: tenant.applications.get('crm'),
      reviewer: 'owner',
    });
    expect([(await itemOf(kim, 'crm/agent')).reviewer_id, (await itemOf(sam, 'crm/agent')).reviewer_id]).toEqual([
      sam.id,
      manager.id,
    ]);
    await tenant.become(sam, 'deactivated');
    await becomes(campaign, { progress: { moot: 3, pending: 2 } });
    expect((await itemOf(kim, 'crm/agent')).reviewer_id).not.toBe(sam.id);
    await tenant.post(`${CAMPAIGNS}/${campaign.id}/cancel`);
    await becomes(campaign, { status: 'cancelled', progress: { undecided: 2 } });
    expect(await tenant.held(kim)).toEqual(['crm/agent', 'crm/use']);
  });

  it('start on time, repeat, and put what the deadline revokes behind the brake', async () => {
    await tenant.people(520, { department: 'Sales' });
    const starts_at = fromNow(1000);
    const campaign = await launch({ starts_at, deadline: fromNow(1500), on_deadline: 'revoke', repeat_every_days: 30 });
    await becomes(campaign, { status: 'completed', progress: { total: 1045, revoked: 1045 } });
    const [next] = await tenant.all(`${CAMPAIGNS}?status=scheduled`);
    expect(Date.parse(next.starts_at) - Date.parse(campaign.starts_at)).toBe(30 * DAY);
    const held = await tenant.finished((await tenant.all('/operations?kind=unreviewed_access'))[0].id);
    expect([held.status, held.result.users_losing, (await tenant.held(kim)).length]).toEqual(['held', 522, 2]);
    await tenant.post(`/operations/${held.id}/approve`);
    expect((await tenant.finished(held.id)).result.revoked).toBe(1045);
    await eventually(async () => expect(await tenant.total(`${ITEMS}?removal=unconfirmed`)).toBe(1045));
  });

  it('open for what a mover keeps beside birthright access, once', async () => {
    await tenant.move(kim, { department: 'Legal' });
    await tenant.move(sam, { department: 'Legal' });
    await tenant.move(sam, { department: 'Finance' });
    await tenant.grant(kim, 'wiki/edit');
    await tenant.move(kim, { department: 'Finance' });
    await eventually(async () =>
      expect(await micro()).toEqual(['Access kept after a move: crm/export', 'Access kept after a move: wiki/edit']),
    );
  });

  it('open for what has not been used for 90 days, where use is reported', async () => {
    await tenant.grant(sam, 'wiki/edit');
    const use = async (user, name, days) => ({
      user_id: user.id,
      entitlement_id: await tenant.entitlement(name),
      at: fromNow(-days * DAY),
    });
    await tenant.post('/activity', {
      events: [
        await use(sam, 'crm/export', 91),
        await use(sam, 'crm/agent', 89),
        await use(kim, 'crm/agent', 200),
        await use(kim, 'crm/agent', 1),
      ],
    });
    await tenant.send('PATCH', '/governance/settings', { unused_days: 90 });
    await eventually(async () => expect(await micro()).toEqual(['Unused access: crm/export']));
  });
});
