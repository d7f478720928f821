import { minePolicies } from './mine-policies';
import { mineRoles } from './mine-roles';

const THRESHOLDS = { min_share: 80, min_people: 5 };
const PLANTED = [
  [{ department: 'Finance', location: 'Berlin' }, ['datev', 'ledger', 'sepa', 'vat']],
  [{ department: 'Sales' }, ['crm', 'quotes']],
  [{ location: 'Leeds' }, ['door']],
  [{ 'job.level': 'Lead', department: 'Support' }, ['crm']],
];
const PROJECT = ['alpha-board', 'alpha-code', 'alpha-docs'];

/** Each planted grant is missing one time in twenty, and everyone holds two things at random. */
function company(seed) {
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  const pick = (...values) => values[random(values.length)];
  const all = [
    ...new Set(PLANTED.flatMap(([, names]) => names)),
    ...PROJECT,
    ...Array.from({ length: 60 }, (_, n) => `other-${n}`),
  ];
  return Array.from({ length: 3000 }, (_, n) => {
    const facts = {
      department: pick('Finance', 'Sales', 'Support', 'Legal'),
      location: pick('Berlin', 'Leeds', 'Oslo'),
      'job.level': pick('Lead', 'Senior', 'Junior'),
    };
    const planted = PLANTED.filter(([rule]) =>
      Object.entries(rule).every(([name, value]) => facts[name] === value),
    ).flatMap(([, names]) => names);
    const given = [...planted, ...(random(5) === 0 ? PROJECT : [])].filter(() => random(20) > 0);
    const attributes = {
      department: pick(facts.department, ` ${facts.department.toUpperCase()}`),
      location: facts.location,
      job: { level: facts['job.level'] },
      shift: pick('early', 'late'),
      badge: n,
    };
    const byHand = [...new Set([...given, pick(...all), pick(...all)])];
    return { id: String(n), attributes, byHand, held: byHand };
  });
}

const ruleOf = (pairs, names) =>
  `${pairs
    .map(([name, value]) => `${name}=${value.trim().toLowerCase()}`)
    .sort()
    .join(' ')}: ${names}`;

it.each([11, 222, 3333, 44444])('recovers the planted rules from noisy data, and no others (%i)', async (seed) => {
  const people = company(seed);
  const found = (await minePolicies(people, THRESHOLDS)).map(({ conditions, entitlement_ids }) =>
    ruleOf(
      conditions.map(({ attribute, value }) => [attribute, value]),
      entitlement_ids,
    ),
  );
  expect(found.sort()).toEqual(PLANTED.map(([rule, names]) => ruleOf(Object.entries(rule), names)).sort());
  expect((await mineRoles(people, THRESHOLDS)).map(({ entitlement_ids }) => entitlement_ids)).toEqual(
    expect.arrayContaining([PROJECT, PLANTED[0][1]]),
  );
});

it('bundles only what most hold together, and counts as exceptions those who would gain', async () => {
  const names = ['a', 'b', 'c', 'd', 'e'];
  const people = Array.from({ length: 10 }, (_, n) => {
    const byHand = names.toSpliced(n % 5, 1);
    return { id: String(n), attributes: { site: 'X' }, byHand, held: n < 5 ? names : byHand };
  });
  expect(await minePolicies(people, THRESHOLDS)).toEqual(
    expect.arrayContaining(
      names.map((name) => expect.objectContaining({ entitlement_ids: [name], coverage_percent: 80, exceptions: 1 })),
    ),
  );
});
