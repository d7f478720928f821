import { eventually } from '@tenure/platform/testing';
import { companyWithAccounts } from './accounts-company';

const SALES = { department: 'Sales' };
const company = companyWithAccounts();
const { hire, byHand, read, readAgain, change, idle, writes } = company;

const standings = () =>
  Object.fromEntries(
    [...company.system.byName.keys()].map((name) => {
      const { enabled, groups } = company.system.account(name);
      return [name, [enabled ? 'enabled' : 'disabled', ...groups].join(' ')];
    }),
  );

describe('a mode', () => {
  const AT_FIRST = {
    mover: 'enabled Pay',
    suspended: 'enabled app/use',
    leaver: 'enabled Pay app/use',
    bystander: 'enabled app/use',
    backup: 'enabled app/use',
  };
  let people;

  const plan = async (filters = '') =>
    (await company.tenant.all(`/connectors/${company.connector.id}/plan?${filters}`))
      .map(({ action, account_name }) => `${action} ${account_name}`)
      .sort();

  beforeEach(async () => {
    people = { bystander: await hire('bystander') };
    for (const name of ['joiner', 'mover', 'suspended', 'leaver']) people[name] = await hire(name, SALES);
    for (const [name, standing] of Object.entries(AT_FIRST))
      await byHand(name, { email: `${name}@example.com`, groups: standing.split(' ').slice(1) });
    await company.tenant.become(people.suspended, 'suspended');
  });

  it('of observe writes nothing, whoever leaves, and verifies nobody who is enabled', async () => {
    const { id } = await read({ mode: 'observe', auto_fix: ['leaver_enabled', 'orphan_account', 'missing_account'] });
    expect((await company.leave(people.leaver)).steps).toMatchObject([{ status: 'unconfirmed', evidence: null }]);
    expect(await company.tenant.all('/provisioning/deliveries?status=applied')).toEqual([]);
    const { open } = await readAgain();
    const fix = { ids: open.map((finding) => finding.id) };
    expect(await company.tenant.refusal('POST', `/connectors/${id}/reconciliation/discrepancies/fix`, fix)).toMatch(
      /^409/,
    );
    expect(await company.tenant.refusal('POST', `/connectors/${id}/plan/apply`)).toMatch(/^409/);
    expect(await company.tenant.get(`/connectors/${id}/report`)).toMatchObject({
      accounts: { linked: 4, suggested: 0, unmatched: 1, ignored: 0 },
      leavers_enabled: { total: 1, items: [{ account_name: 'leaver', user_id: people.leaver.id }] },
      unowned: { total: 1, items: [{ account_name: 'backup' }] },
      unexplained: { total: 2 },
    });
    await company.tenant.archive(people.leaver);
    await company.tenant.post(`/users/${people.leaver.id}/erase`);
    await idle();
    expect(writes()).toEqual([]);
  });

  it('of offboard takes access from leavers and the suspended, and does nothing else', async () => {
    await read({ mode: 'offboard', auto_fix: ['orphan_account', 'missing_account', 'permission_drift'] });
    expect(await company.leave(people.leaver)).toMatchObject({
      status: 'verified',
      steps: [{ evidence: 'read_back' }],
    });
    await company.tenant.move(people.mover, { job_title: 'Chief' });
    await company.tenant.become(people.suspended, 'active');
    await readAgain();
    expect(standings()).toEqual({ ...AT_FIRST, suspended: 'disabled app/use', leaver: 'disabled Pay' });
    expect(writes()).toHaveLength(3);
  });

  it('of enforce resolves the findings that it sets right, as a decision or an adoption does', async () => {
    const { id } = await read({ mode: 'observe' });
    const open = async () =>
      (await company.tenant.all(`/connectors/${id}/reconciliation/discrepancies`))
        .map(({ type, account_name }) => `${type} ${account_name}`)
        .sort();
    const lasting = ['orphan_account backup', 'orphan_account bystander'];
    expect(await open()).toEqual(
      ['missing_account null', ...lasting, 'permission_drift mover', 'permission_drift suspended'].sort(),
    );
    await change({ mode: 'enforce' });
    expect(await open()).toEqual(lasting);
    await company.decide('backup', 'ignore', { reason: 'It makes the backups.' });
    expect(await open()).toEqual(['orphan_account bystander']);
    await company.tenant.finished((await company.tenant.post(`/connectors/${id}/adopt`)).id);
    await eventually(async () => expect(await open()).toEqual([]));
  });

  it('of enforce does what the plan listed, and leaves alone an account that it never gave anything', async () => {
    await read({ mode: 'observe' });
    await company.tenant.move(people.mover, { job_title: 'Chief' });
    await company.leave(people.leaver);
    expect(await plan()).toEqual([
      'create joiner@example.com',
      'disable leaver',
      'disable suspended',
      'grant joiner@example.com',
      'grant mover',
      'revoke leaver',
      'update mover',
    ]);
    const [update] = await company.tenant.all(`/connectors/${company.connector.id}/plan?action=update`);
    expect(update).toMatchObject({ user_id: people.mover.id, account_id: (await company.account('mover')).id });
    expect(update.changes).toContainEqual({ field: 'title', from: null, to: 'Chief' });
    expect(await plan(`user_id=${people.leaver.id}`)).toEqual(['disable leaver', 'revoke leaver']);
    expect(writes()).toEqual([]);

    await change({ mode: 'enforce' });
    expect(standings()).toEqual({
      ...AT_FIRST,
      'joiner@example.com': 'enabled app/use',
      mover: 'enabled Pay app/use',
      suspended: 'disabled app/use',
      leaver: 'disabled Pay',
    });
    expect(writes()).toHaveLength(7);
    expect(await plan()).toEqual([]);
    expect(await company.tenant.offboarding(people.leaver)).toMatchObject({ status: 'verified' });
    expect((await readAgain()).open.map(({ account_name }) => account_name)).toEqual(['backup', 'bystander']);
  });

  it('of offboard has a plan of its own', async () => {
    await read({ mode: 'observe' });
    await company.leave(people.leaver);
    expect(await plan('mode=offboard')).toEqual(['disable leaver', 'disable suspended', 'revoke leaver']);
    await change({ mode: 'offboard' });
    expect(writes()).toHaveLength(3);
  });

  it('of enforce sets back a change by hand when the plan is applied', async () => {
    const { id } = await read();
    const before = standings();
    company.system.enable('suspended');
    company.system
      .groupsOf(company.system.user('mover').id)
      .find(({ name }) => name === 'app/use')
      .members.delete(company.system.user('mover').id);
    await readAgain();
    expect(await plan()).toEqual(['disable suspended', 'grant mover']);
    await company.tenant.post(`/connectors/${id}/plan/apply`);
    await idle();
    expect(standings()).toEqual(before);
  });

  it('of observe stops the writes of a connector that enforced, and enforce catches up', async () => {
    await read();
    await change({ mode: 'observe' });
    const before = writes().length;
    await company.tenant.move(people.mover, { department: 'Legal' });
    await company.leave(people.leaver);
    expect(writes()).toHaveLength(before);
    await change({ mode: 'enforce' });
    expect(standings()).toMatchObject({ mover: 'disabled Pay', leaver: 'disabled Pay' });
  });
});

describe('a connector', () => {
  it('enforces and is read daily, unless it is told otherwise', async () => {
    expect(await company.connect()).toMatchObject({ mode: 'enforce', reconcile_interval_minutes: 1440 });
    expect(await company.connect({ reconcile_interval_minutes: null })).toMatchObject({ next_reconciliation_at: null });
  });

  it('is untested before any call, and failing once its test gets a 401', async () => {
    const { id, health } = await company.connect({ credentials: { type: 'bearer', token: 'a-wrong-token' } });
    expect(health).toBe('untested');
    expect(await company.tenant.post(`/connectors/${id}/test`)).toMatchObject({ success: false });
    expect(await company.tenant.get(`/connectors/${id}`)).toMatchObject({ health: 'failing' });
    await company.tenant.send('PATCH', `/connectors/${id}`, { credentials: company.system.credentials });
    await company.tenant.post(`/connectors/${id}/test`);
    expect(await company.tenant.get(`/connectors/${id}`)).toMatchObject({ health: 'healthy' });
  });

  it('keeps the group and its members when an entitlement without an external id is renamed', async () => {
    await read();
    const [ada, ben] = [await company.joined(), await company.joined()];
    const [{ id }] = company.system.groups.values();
    await company.tenant.describe('app/use', { name: 'app/renamed' });
    await company.tenant.move(ada, { job_title: 'Chief' });
    const cy = await company.joined();
    expect((await readAgain()).open).toEqual([]);
    const members = [ada, ben, cy].map(({ email }) => company.system.user(email).id);
    expect([...company.system.groups.values()]).toMatchObject([{ id, members: new Set(members) }]);
  });

  it('clears a title that it wrote, and keeps one that it never wrote', async () => {
    company.system.keep({ id: 'own', userName: 'ben@example.com', title: 'By hand', active: true });
    await read();
    const [ada, ben] = [await hire('ada', { ...SALES, job_title: 'Clerk' }), await hire('ben', SALES)];
    await eventually(() => expect(company.system.user(ada.email).title).toBe('Clerk'));
    await company.tenant.move(ada, { job_title: null });
    await company.tenant.move(ben, { last_name: 'Quill' });
    await idle();
    expect(company.system.user(ada.email)).not.toHaveProperty('title');
    expect(company.system.user(ben.email)).toMatchObject({ title: 'By hand', name: { familyName: 'Quill' } });
  });

  it("renames a leaver's account only to free its name for someone else", async () => {
    await read();
    const first = await company.joined({ email: 'pat@example.com', external_id: 'E-1' });
    const { id } = company.system.user('pat@example.com');
    await company.leave(first);
    await company.tenant.send('PATCH', `/users/${first.id}`, { email: 'pat@example.org' });
    await readAgain();
    expect(await company.system.names()).toEqual(['pat@example.com']);

    await company.joined({ email: 'pat@example.com', external_id: 'E-2' });
    await readAgain();
    expect(company.system.user('pat@example.com')).toMatchObject({ externalId: 'E-2', active: true });
    expect(company.system.users.get(id)).toMatchObject({ externalId: 'E-1', active: false });
    expect(await company.tenant.offboarding(first)).toMatchObject({ status: 'verified' });
  });
});
