import fc from 'fast-check';
import { embedded, LONG_RUN, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { COLUMNS, companyOf, csvOf, DEPARTMENTS, employee, employees, standingsIn } from './roster-company';

const PEOPLE = 120;
/** With the admin, 121 are active. */
const MOST = { harmed: 12, leavers: 60 };
const ROSTER = employees(PEOPLE);
const stack = suiteStack();

const column = fc.constantFrom(...COLUMNS.slice(0, 4), ...COLUMNS);
/** The rows that a damage reaches: all, about as many as a threshold, or any number. */
const reach = fc.oneof(
  fc.constant(PEOPLE),
  fc.integer({ min: 9, max: 15 }),
  fc.integer({ min: 57, max: 63 }),
  fc.nat(PEOPLE),
);
const DAMAGES = {
  emptied: (row, { first }) => ({ [first]: '' }),
  swapped: (row, { first, second }) => ({ [first]: row[second], [second]: row[first] }),
  slipped: (row, { first }, next) => ({ [first]: next[first] }),
  clipped: (row, { first }) => ({ [first]: row[first].slice(0, -1) }),
  reformatted: (row) => ({ 'Employee ID': `00${row['Employee ID']}` }),
  suspended: () => ({ Status: 'Suspended' }),
  terminated: () => ({ Status: 'Terminated' }),
  ended: () => ({ 'Termination Date': '2020-01-31' }),
};
const damage = fc.record({ name: fc.constantFrom(...Object.keys(DAMAGES)), first: column, second: column, reach });
const damagedFile = fc.record({
  damages: fc.array(damage, { minLength: 1, maxLength: 2 }),
  keptShare: fc.oneof(
    { arbitrary: fc.constant(100), weight: 3 },
    { arbitrary: fc.integer({ min: 5, max: 99 }), weight: 1 },
  ),
  mode: fc.constantFrom('full', 'changes'),
  grace: fc.constantFrom(0, 7),
});

function damaged({ damages, keptShare }) {
  const rows = damages.reduce(
    (all, each) =>
      all.map((row, n) => (n < each.reach ? { ...row, ...DAMAGES[each.name](row, each, all[(n + 1) % PEOPLE]) } : row)),
    ROSTER,
  );
  const text = csvOf(rows);
  return text.slice(0, Math.round((text.length * keptShare) / 100));
}

/** Accounts are named by the Login column. The connector is left without work, since only its mapping matters here. */
async function company(grace) {
  const tenant = await companyOf(embedded.url, ROSTER, grace);
  const target = await new ScimService().start(stack);
  await tenant.connect('app', target, { mapping: { userName: '{{attributes.login}}' }, enabled: false });
  return tenant;
}

/** Judged by the people themselves, and by the text of the file. */
function harmDone(before, after, file) {
  const done = { harmed: 0, leavers: 0 };
  for (const [id, was] of before) {
    const is = after.get(id);
    const isNamed = new RegExp(`^${id},.*(Terminated|2020-01-31)`, 'm').test(file);
    const isHarmed =
      is.state !== 'active' ||
      is.email !== was.email ||
      is.login !== was.login ||
      was.access.some((each) => !is.access.includes(each));
    if (isHarmed) done[is.state === 'deactivated' && isNamed ? 'leavers' : 'harmed']++;
  }
  return done;
}

const samples = (arbitrary, numRuns) => fc.sample(arbitrary, { seed: 16, numRuns: LONG_RUN ? 10 * numRuns : numRuns });

describe('a damaged roster', () => {
  it.each(samples(damagedFile, 30))(
    'harms no more than the threshold, and its dry run foresees a hold (%#)',
    async (sample) => {
      const tenant = await company(sample.grace);
      const [file, before] = [damaged(sample), await standingsIn(tenant)];
      const send = async (more) => {
        const { status, body } = await tenant.call('POST', `/imports?source=hr&mode=${sample.mode}${more}`, file);
        return status === 400 ? { status: 'refused', result: { would_be_held: false } } : tenant.finished(body.id);
      };
      const { would_be_held } = (await send('&dry_run=true')).result;
      const { status } = await send('');
      const { harmed, leavers } = harmDone(before, await standingsIn(tenant), file);
      expect({
        sample,
        harmed: Math.max(harmed, MOST.harmed),
        leavers: Math.max(leavers, MOST.leavers),
        would_be_held,
      }).toEqual({
        sample,
        ...MOST,
        would_be_held: status === 'held',
      });
    },
  );

  it('would do more harm than that without the brake, by the same judge', async () => {
    const tenant = await company(0);
    await tenant.send('PATCH', '/tenant', { brake_enabled: false });
    const file = damaged({ damages: [{ name: 'slipped', first: 'Login', reach: PEOPLE }], keptShare: 100 });
    const before = await standingsIn(tenant);
    await tenant.import(file);
    expect(harmDone(before, await standingsIn(tenant), file)).toEqual({ harmed: PEOPLE, leavers: 0 });
  });
});

describe("an ordinary day's roster", () => {
  const day = fc.record({
    order: fc.shuffledSubarray([...ROSTER.keys()], { minLength: PEOPLE }),
    ...Object.fromEntries(['moved', 'renamed', 'suspended', 'absent'].map((name) => [name, fc.nat(3)])),
    left: fc.nat(24),
    joined: fc.nat(40),
    retitled: fc.nat(PEOPLE - 36),
  });
  const CHANGES = {
    moved: (row) => ({ Department: DEPARTMENTS.find((name) => name !== row.Department) }),
    renamed: (row) => ({ Email: `new.${row.Email}`, Login: `new.${row.Login}` }),
    suspended: () => ({ Status: 'Suspended' }),
    left: () => ({ Status: 'Terminated' }),
    retitled: () => ({ 'Job Title': 'Senior Associate', Location: 'Leeds' }),
  };

  it.each(samples(day, 6))('is never held, and is applied whole (%#)', async ({ order, joined, absent, ...counts }) => {
    const tenant = await company(0);
    const waiting = order.slice(absent).map((n) => ROSTER[n]);
    const rows = [
      ...Object.entries(CHANGES).flatMap(([name, change]) =>
        waiting.splice(0, counts[name]).map((row) => ({ ...row, ...change(row) })),
      ),
      ...waiting,
      ...Array.from({ length: joined }, (_, n) => employee(PEOPLE + n)),
    ];
    expect(await tenant.import(csvOf(rows), 'source=hr&mode=full')).toMatchObject({
      status: 'completed',
      processed: rows.length,
      result: { joiners: joined, leavers: counts.left + absent, absent },
    });
    const after = await standingsIn(tenant);
    const states = { Active: 'active', Suspended: 'suspended', Terminated: 'deactivated' };
    expect(rows.map((row) => after.get(row['Employee ID']))).toEqual(
      rows.map((row) => ({
        state: states[row.Status],
        email: row.Email,
        login: row.Login,
        access: row.Status === 'Terminated' ? [] : [tenant.entitlements.get(`app/${row.Department}`)],
      })),
    );
  });
});
