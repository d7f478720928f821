import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { eventually, scratchDirectory, Tenant, tenure } from '@tenure/platform/testing';
import { onEachBus, suiteStack } from '../servers';

// These people are made up.
const FILE = `event_type,effective_date,employee_id,email,first_name,last_name,department
joiner,2020-01-01,007,ada@example.com,Ada,Alder,Sales
joiner,2020-01-01,008,bram@example.com,Bram,Birch,Sales
mover,2021-02-30,007,,,,Finance
sabbatical,2021-03-01,007,,,,Finance
mover,2021-03-01,007,,,,Workshop
mover,2021-03-01,007,,,,Finance
leaver,2022-01-01,008,,,,
joiner,2022-01-01,009,ada@example.com,Chiara,Cedar,Sales
`;

onEachBus('imports', ({ shared }) => {
  const stack = suiteStack();
  let tenant, env, path;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
    env = { TENURE_URL: shared.url, TENURE_TOKEN: tenant.token };
    path = join(scratchDirectory(stack), 'events.csv');
    writeFileSync(path, FILE);
  });

  it('applies the good rows, names the bad ones, and never enables someone who has left', async () => {
    const started = await tenant.call('POST', '/imports?source=hr', FILE, {
      'content-type': 'application/x-www-form-urlencoded',
    });
    expect(started).toMatchObject({ status: 202, body: { kind: 'import', total: 8 } });
    expect(await tenant.finished(started.body.id)).toMatchObject({
      status: 'completed',
      processed: 8,
      failed: 2,
      errors: [
        { row: 4, errors: [{ field: 'effective_date' }] },
        { row: 5, errors: [{ field: 'event_type' }] },
      ],
      result: { applied: 6, joiners: 3, movers: 2, leavers: 1, warnings: [{ row: 9 }] },
    });
    expect(await tenant.person('007')).toMatchObject({
      email: 'ada@example.com',
      display_name: 'Ada Alder',
      attributes: { department: 'Finance' },
    });
    await eventually(async () => expect(await tenant.commands()).toHaveLength(3));
    const enabled = (await tenant.commands()).filter(({ account }) => account === 'enabled');
    expect(enabled.map(({ user }) => user.external_id)).toEqual(['009']);
  });

  it('applies nothing of a dry run or of a file that cannot be read', async () => {
    const { result } = await tenant.import(FILE, 'source=hr&dry_run=true');
    expect(result.rows[0]).toMatchObject({
      row: 2,
      type: 'joiner',
      person_id: '007',
      effective_at: '2020-01-01',
      attributes: { department: 'Sales' },
    });
    const notUtf8 = Buffer.concat([
      Buffer.from(FILE + 'mover,2023-01-01,007,,,,Sales\n'.repeat(6000)),
      Buffer.from('mover,2023-01-02,007,,\xc8\xed\xed\xe0,,\n', 'latin1'),
    ]);
    for (const [file, field] of [
      [notUtf8, 'encoding'],
      ['', 'file'],
      ['a,b\n1,2\n', 'file'],
    ]) {
      expect((await tenant.call('POST', '/imports?source=hr', file)).body).toMatchObject({
        status: 400,
        errors: [{ field }],
      });
    }
    expect([(await tenant.get('/users')).total, (await tenant.get('/operations?kind=import')).total]).toEqual([1, 1]);
  });

  it('lets a later file correct a move of the same day', async () => {
    const ids = Array.from({ length: 12 }, (_, n) => `p${n}`);
    const file = (type, date, team) =>
      ['event_type,effective_date,employee_id,team', ...ids.map((id) => `${type},${date},${id},${team}`)].join('\n');
    for (const rows of [
      ['joiner', '2020-01-01', 'A'],
      ['mover', '2021-01-01', 'B'],
      ['mover', '2021-01-01', 'C'],
    ])
      await tenant.import(file(...rows));
    expect((await tenant.all('/users')).flatMap(({ attributes }) => attributes.team ?? [])).toEqual(
      Array(12).fill('C'),
    );
  });

  it('starts one operation for one Idempotency-Key', async () => {
    const send = (file) => tenant.call('POST', '/imports?source=hr', file, { 'idempotency-key': 'file' });
    expect((await send(FILE)).body.id).toBe((await send(FILE)).body.id);
    expect((await send(`${FILE}\n`)).status).toBe(409);
  });

  it('has a command with a summary for people and JSON for scripts', async () => {
    const first = await tenure(['import', path], env);
    expect(first.code).toBe(2);
    expect(first.stdout).toMatch(/completed: 8 of 8 rows[^]*Joiners +3[^]*Rejected +2[^]*row 4: effective_date/);
    expect(JSON.parse((await tenure(['import', path, '--json'], env)).stdout).result).toMatchObject({
      applied: 0,
      duplicate: 6,
    });
    expect(await tenure(['import', `${path}.missing`], env)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('is not a file'),
    });
    expect(await tenure(['import', path], { ...env, TENURE_TOKEN: 'wrong' })).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('valid API key'),
    });
  });
});
