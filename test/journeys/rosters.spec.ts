import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, scratchDirectory, Tenant, tenure } from '@tenure/platform/testing';
import { onEitherBus, suiteStack } from '../servers';

const roster = (ids, department = 'Sales') =>
  ['Employee ID,Dept', ...ids.map((id) => `${id},${department}`)].join('\n');
const range = (count) => Array.from({ length: count }, (_, n) => `e${n}`);
const FULL = 'source=hr&mode=full';

onEitherBus('rosters', ({ shared }) => {
  const stack = suiteStack();
  let tenant;
  const states = (...ids) => Promise.all(ids.map(async (id) => (await tenant.person(id)).state));

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  });

  it.each(['', 'Employee ID,Dept\n', '[]'])(
    'holds the empty full file %j, and revokes once it is approved',
    async (file) => {
      await tenant.import(roster(range(5)), FULL);
      const held = await tenant.import(file, FULL);
      expect([held.status, held.result.users_losing, await tenant.total('/users?state=deactivated')]).toEqual([
        'held',
        5,
        0,
      ]);
      await tenant.post(`/operations/${held.id}/approve`);
      expect((await tenant.finished(held.id)).result).toMatchObject({ absent: 5, revoked: 5 });
    },
  );

  it('holds a file that was cut short, until the whole one cancels that', async () => {
    await tenant.import(roster(range(100)), FULL);
    const short = await tenant.import(roster(range(60)), FULL);
    expect([short.status, await tenant.total(`/operations/${short.id}/removals`)]).toEqual(['held', 40]);
    const whole = await tenant.import(roster(range(100)), FULL);
    expect(await tenant.get(`/operations/${short.id}`)).toMatchObject({
      status: 'cancelled',
      result: { superseded_by: whole.id },
    });
    await eventually(async () => expect(await tenant.commands()).toHaveLength(100));
    expect(await tenant.total('/governance/lifecycle-events?event_type=leaver')).toBe(0);
  });

  it("makes leavers of the source's absent people alone, and rehires them when they are back", async () => {
    await tenant.import(roster(['A', 'B', 'C']), FULL);
    await tenant.import(roster(['D']), 'source=agency');
    await tenant.hr({ type: 'joiner', person_id: 'E' });
    expect((await tenant.import(roster(['A', 'B']), FULL)).result).toMatchObject({
      leavers: 2,
      absent: 2,
      duplicate: 2,
    });
    expect(await states(...'ABCDE')).toEqual(['active', 'active', 'deactivated', 'active', 'deactivated']);
    expect(await tenant.total('/governance/lifecycle-events?reason_category=absent_from_source')).toBe(2);
    await tenant.import(roster(['A', 'B', 'C']), FULL);
    expect(await tenant.held(await tenant.person('C'))).toEqual(['crm/agent']);
  });

  it('spares on approval whoever has been listed since', async () => {
    await tenant.import(roster(['A', 'B']), FULL);
    const held = await tenant.import('', FULL);
    await tenant.import(roster(['A']));
    await tenant.post(`/operations/${held.id}/approve`);
    await tenant.finished(held.id);
    expect(await states('A', 'B')).toEqual(['active', 'deactivated']);
  });

  it.each([
    ['B,Sales,North', 1],
    ['A,Finance', 2],
  ])('infers no absence from a file with the row %s', async (row, failed) => {
    await tenant.import(roster(['A', 'B', 'C']), FULL);
    const operation = await tenant.import(`${roster(['A'])}\n${row}`, FULL);
    expect(operation).toMatchObject({ status: 'completed', failed, result: { warnings: [{ code: 'no_absence' }] } });
    expect(await states(...'ABC')).toEqual(['active', 'active', 'active']);
  });

  it('shows in a dry run who would join, move and leave, and can undo the real one', async () => {
    await tenant.import(roster(['A', 'B', 'C']), FULL);
    const file = `${roster(['A', 'D'])}\nB,Finance`;
    const { result } = await tenant.import(file, `${FULL}&dry_run=true`);
    expect(result).toMatchObject({
      would_join: ['D'],
      would_move: ['B'],
      would_leave: ['C'],
      would_be_held: false,
      file_kind: 'roster',
    });
    expect(result.rows[2]).toEqual({ row: 4, person_id: 'B', attributes: { department: 'Finance' } });
    expect([await tenant.person('D'), await states('C')]).toEqual([undefined, ['active']]);
    const real = await tenant.import(file, FULL);
    expect(real.result).toMatchObject({ joiners: 1, movers: 1, leavers: 1 });
    await tenant.finished((await tenant.post(`/operations/${real.id}/undo`)).id);
    expect(await states('C', 'D')).toEqual(['active', 'deactivated']);
  });

  it("reads a source's files by its saved mapping, and names the column at fault", async () => {
    const file = 'Nr;Eintritt;Post\n007;03.04.2020;a@example.com\n008;03.04.2999;\n009;;not an address';
    await tenant.send('PUT', '/imports/mapping?source=hr', {
      columns: { Nr: 'employee_id', Eintritt: 'hire_date', Post: 'email' },
      date_order: 'dmy',
    });
    expect((await tenant.import(file.replace('2999', '2090'))).errors).toMatchObject([
      { row: 4, errors: [{ field: 'Post' }] },
    ]);
    expect(await states('007', '008')).toEqual(['active', 'pending']);
    expect(await tenant.refusal('POST', '/imports?source=other', file)).toBe('400 invalid_input');
  });

  it('refuses a full file of events', async () => {
    const { body } = await tenant.call('POST', `/imports?${FULL}`, 'event_type,date,id\njoiner,2020-01-01,1');
    expect(body.errors).toMatchObject([{ field: 'mode' }]);
  });

  it('has a command that says when the brake holds', async () => {
    await tenant.import(roster(['A']), FULL);
    const path = join(scratchDirectory(stack), 'empty.csv');
    writeFileSync(path, roster([]));
    const run = (...more) =>
      tenure(['import', path, '--source', 'hr', '--full', ...more], {
        TENURE_URL: shared.url,
        TENURE_TOKEN: tenant.token,
      });
    expect(await run('--dry-run')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/Would leave: "A"\nThe brake would hold/),
    });
    expect(await run()).toMatchObject({ code: 3, stdout: expect.stringContaining('/approve') });
  });
});
