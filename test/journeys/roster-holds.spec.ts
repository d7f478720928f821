import { tablesHolding } from '@tenure/platform/testing';
import { companyOf, csvOf, employee, employees, standingsIn } from '../model/roster-company';
import { DAY, fromNow, onEachBus, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const stack = suiteStack();

onEachBus("the brake on a roster's changes", ({ shared }) => {
  // With the admin, 31 are active.
  const GOOD = employees(30, { Department: 'Sales' });
  const withAll = (change, rows = GOOD) => rows.map((row) => ({ ...row, ...change(row) }));
  const EMPTIED = withAll(() => ({ Department: '' }));
  let tenant, before;

  const send = (rows, more = '') => tenant.import(csvOf(rows), `source=hr${more}`);
  const inState = (state) => tenant.total(`/users?state=${state}`);
  const approve = async ({ id }, body = undefined) => {
    await tenant.post(`/operations/${id}/approve`, body);
    return tenant.finished(id);
  };

  beforeEach(async () => {
    tenant = await companyOf(shared.url, GOOD);
    before = await standingsIn(tenant);
  });

  it.each([
    [
      'a department that is empty',
      () => ({ Department: '' }),
      'Department went from Sales to empty for 30 of 31 people.',
    ],
    [
      'two columns that are swapped',
      (row) => ({ Department: row.Location, Location: row.Department }),
      'Department changed for 30 of 31 people, most often from Sales to Leeds.',
    ],
    [
      'a status of Suspended',
      () => ({ Status: 'Suspended' }),
      'Status went from active to suspended for 30 of 31 people.',
    ],
    ['an email that is empty', () => ({ Email: '' }), 'Email went to empty for 30 of 31 people.'],
    ['another domain', (row) => ({ Email: row.Email.replace('.com', '.org') }), 'Email changed for 30 of 31 people.'],
    [
      'a status of Terminated',
      () => ({ Status: 'Terminated' }),
      'Status went from active to deactivated for 30 of 31 people.',
    ],
    [
      'a last day next week',
      () => ({ 'Termination Date': fromNow(7 * DAY).slice(0, 10) }),
      expect.stringMatching(/^Termination Date went from empty to .* for 30 of 31 people\.$/),
    ],
  ])('holds %s for everyone, says so, and ends with a good file', async (_, change, sentence) => {
    const summary = expect.arrayContaining([sentence]);
    expect((await send(withAll(change), '&dry_run=true')).result).toMatchObject({ would_be_held: true, summary });
    const held = await send(withAll(change));
    expect(held).toMatchObject({
      status: 'held',
      processed: 30,
      result: { users_losing: 30, active_users: 31, summary },
    });
    expect(await standingsIn(tenant)).toEqual(before);
    expect(await tenant.all('/alerts')).toMatchObject([{ kind: 'operation_held', operation_id: held.id }]);

    const good = await send(GOOD);
    expect(good).toMatchObject({ status: 'completed', result: { duplicate: 30 } });
    expect(await tenant.get(`/operations/${held.id}`)).toMatchObject({
      status: 'cancelled',
      result: { superseded_by: good.id },
    });
    expect(await standingsIn(tenant)).toEqual(before);
  });

  it('holds a change of the column that names accounts, and not of one that names none', async () => {
    const renamed = withAll((row) => ({ Login: `x${row.Login}` }));
    expect((await send(renamed, '&dry_run=true')).result.would_be_held).toBe(false);
    await tenant.connect('app', await new ScimService().start(stack), {
      mapping: { userName: '{{attributes.login}}' },
    });
    const held = await send(renamed);
    expect(held).toMatchObject({ status: 'held', result: { summary: ['Login changed for 30 of 31 people.'] } });
    expect(
      (await tenant.all(`/operations/${held.id}/removals`)).find(({ external_id }) => external_id === '1000'),
    ).toMatchObject({
      harm: 'account_name',
      changes: [{ field: 'login', from: 'login0', to: 'xlogin0' }],
    });
  });

  it('lets twelve leavers of sixty go, and holds them once they pass half within the day', async () => {
    const all = employees(60, { Department: 'Sales' });
    const terminated = (count) => all.map((row, n) => (n < count ? { ...row, Status: 'Terminated' } : row));
    await send(all);
    expect(await send(terminated(12))).toMatchObject({ status: 'completed', result: { leavers: 12 } });
    expect(await send(terminated(30))).toMatchObject({ status: 'completed', result: { leavers: 18 } });
    expect(await send(terminated(31))).toMatchObject({
      status: 'held',
      result: { users_losing: 1, users_losing_in_window: 31 },
    });
    await tenant.send('PATCH', '/tenant', { brake_leaver_percent: 100 });
    expect(await send(terminated(60))).toMatchObject({ status: 'completed', result: { leavers: 30 } });
  });

  it("lets a held file's joiners and leavers go ahead, and nothing else carries out what waits", async () => {
    const rows = [
      { ...EMPTIED[0], Status: 'Terminated' },
      ...EMPTIED.slice(1, -1),
      employee(30, { Department: 'Sales' }),
    ];
    const held = await send(rows, '&mode=full');
    expect(held).toMatchObject({
      status: 'held',
      result: { joiners: 1, leavers: 2, absent: 1, movers: 0, users_losing: 28 },
    });
    expect(await inState('deactivated')).toBe(2);
    expect(await tenant.held(await tenant.person('1030'))).toEqual(['app/Sales']);
    expect(await tenant.total(`/operations/${held.id}/removals`)).toBe(28);

    const mover = await tenant.person('1001');
    await tenant.move(mover, { floor: 2 });
    await tenant.policy('Unrelated', { department: 'Sales' }, ['wiki/read'], { grace_period_days: 0 });
    expect(await tenant.held(mover)).toEqual(['app/Sales', 'wiki/read']);

    expect(await approve(held)).toMatchObject({
      status: 'completed',
      processed: 30,
      result: { leavers: 2, movers: 28 },
    });
    expect(await tenant.held(mover)).toEqual([]);
    await tenant.finished((await tenant.post(`/operations/${held.id}/undo`)).id);
    expect(await tenant.held(mover)).toEqual(['app/Sales', 'wiki/read']);
  });

  it('sets the last day in a row that waits, unless too many rows give one', async () => {
    const lastDay = { 'Termination Date': fromNow(7 * DAY).slice(0, 10) };
    const upcoming = () => tenant.all('/governance/upcoming');
    const leaver = { user_id: (await tenant.person('1000')).id, type: 'leaver' };
    expect((await send(withAll(() => lastDay, EMPTIED))).status).toBe('held');
    expect(await upcoming()).toEqual([]);

    const held = await send([{ ...EMPTIED[0], ...lastDay }, ...EMPTIED.slice(1)]);
    expect(held).toMatchObject({ status: 'held', result: { users_losing: 30 } });
    expect(await upcoming()).toMatchObject([leaver]);
    expect(await standingsIn(tenant)).toEqual(before);

    expect(await approve(held)).toMatchObject({ status: 'completed', processed: 30, result: { movers: 30 } });
    expect(await upcoming()).toMatchObject([leaver]);
  });

  it('withdraws a coming hire who is absent from a held file', async () => {
    const hire = `Employee ID,Hire Date\n2000,${fromNow(7 * DAY).slice(0, 10)}`;
    await tenant.import(hire);
    expect(await inState('pending')).toBe(1);
    expect((await send(EMPTIED, '&mode=full')).status).toBe('held');
    expect(await inState('pending')).toBe(0);
  });

  it('goes on for the people whom an admin approves, and for no others', async () => {
    const held = await send(withAll(() => ({ Status: 'Suspended' })));
    const user_ids = [(await tenant.person('1003')).id, (await tenant.person('1004')).id];
    const path = `/operations/${held.id}/approve`;
    expect(await tenant.refusal('POST', path, { user_ids: [...user_ids, tenant.adminId] })).toMatch(/^400/);
    expect(await approve(held, { user_ids })).toMatchObject({
      status: 'completed',
      result: { users_approved: 2, users_rejected: 28 },
    });
    expect((await tenant.all('/users?state=suspended')).map(({ id }) => id).sort()).toEqual(user_ids.sort());
  });

  it("adds up a day's files, and keeps holding those whom a later file does not list", async () => {
    const suspended = withAll(() => ({ Status: 'Suspended' }));
    expect((await send(suspended.slice(0, 9))).status).toBe('completed');
    const held = await send(suspended.slice(9, 14));
    expect(held).toMatchObject({ status: 'held', result: { users_losing: 5, users_losing_in_window: 14 } });
    await send(GOOD.slice(9, 12));
    expect(await tenant.get(`/operations/${held.id}`)).toMatchObject({ status: 'held', result: { users_losing: 2 } });
    await approve(held);
    expect(await inState('suspended')).toBe(11);
  });

  it('makes no second person of anyone whose id has changed its format', async () => {
    const held = await send(
      withAll((row) => ({ 'Employee ID': `00${row['Employee ID']}` })),
      '&mode=full',
    );
    expect(held).toMatchObject({
      status: 'held',
      result: { joiners: 0, summary: ['The file lacks 30 of 31 people.'] },
    });
    expect((await send(GOOD, '&mode=full')).status).toBe('completed');
    expect(await standingsIn(tenant)).toEqual(before);
    expect(await tenant.total('/operations?status=held')).toBe(0);
  });

  it('never holds a file of events, which name each change', async () => {
    const events = GOOD.map((row) => ({ type: 'leaver', person_id: row['Employee ID'], effective_at: fromNow(-1) }));
    expect((await tenant.import(JSON.stringify(events))).status).toBe('completed');
    expect(await inState('deactivated')).toBe(30);
  });

  it('forgets what waits for someone who is erased, and does not bring them back', async () => {
    const held = await send(withAll((row) => ({ Email: `marrowgate.${row.Email}` })));
    const erased = await tenant.person('1007');
    await tenant.archive(erased);
    await tenant.post(`/users/${erased.id}/erase`);
    await approve(held);
    expect(await inState('active')).toBe(30);
    expect(await tablesHolding(shared.env.TENURE_DATABASE_URL, 'marrowgate.person7@')).toEqual([]);
  });
});
