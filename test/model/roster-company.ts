import { Tenant } from '@tenure/platform/testing';

export const COLUMNS = [
  'Employee ID',
  'Email',
  'Login',
  'Department',
  'Location',
  'Job Title',
  'Status',
  'Termination Date',
];
export const DEPARTMENTS = ['Sales', 'Finance', 'Support'];

/** A made-up employee's row. */
export function employee(n, more = {}) {
  return {
    'Employee ID': String(1000 + n),
    Email: `person${n}@example.com`,
    Login: `login${n}`,
    Department: DEPARTMENTS[n % DEPARTMENTS.length],
    Location: ['Leeds', 'Porto'][n % 2],
    'Job Title': 'Associate',
    Status: 'Active',
    'Termination Date': '',
    ...more,
  };
}

export const employees = (count, more = {}) => Array.from({ length: count }, (_, n) => employee(n, more));

export const csvOf = (rows) => [COLUMNS, ...rows.map((row) => COLUMNS.map((name) => row[name]))].map(String).join('\n');

/** A tenant whose people come from a roster, and whose access goes by their department. */
export async function companyOf(url, rows, grace_period_days = 0) {
  const tenant = await Tenant.provision(url);
  for (const department of DEPARTMENTS)
    await tenant.policy(department, { department }, [`app/${department}`], { grace_period_days });
  await tenant.import(csvOf(rows), 'source=hr&mode=full');
  return tenant;
}

/** By employee id, all that a bad file could take from each person. */
export async function standingsIn(tenant) {
  const assignments = Map.groupBy(await tenant.all('/governance/assignments'), ({ target_id }) => target_id);
  const people = (await tenant.all('/users')).filter(({ external_id }) => external_id !== null);
  return new Map(
    people.map(({ id, external_id, state, email, attributes }) => [
      external_id,
      {
        state,
        email,
        login: attributes.login ?? null,
        access: (assignments.get(id) ?? []).flatMap((each) => (each.revoke_at ? [] : each.entitlement_id)),
      },
    ]),
  );
}
