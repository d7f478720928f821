import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'csv-parse/sync';
import { accessFromCommands, Tenant } from '@tenure/platform/testing';

// A history of 10,000 fabricated people from the MySQL "employees" sample. Its licence keeps it out of this repository.
const FOLDER = resolve('../shared/data/employees');

if (!existsSync(FOLDER)) {
  if (process.env.CI === 'true') throw new Error(`${FOLDER} is missing.`);
  process.stderr.write(`${FOLDER} is missing, so the employees history is skipped.\n`);
}

export const describeHistory = existsSync(FOLDER) ? describe : describe.skip;
export const HISTORY = resolve(FOLDER, 'history.csv');

const read = (name) => readFileSync(resolve(FOLDER, name));

export async function tenantWithPolicies(url) {
  const tenant = await Tenant.provision(url);
  for (const { name, conditions, entitlements, ...rest } of JSON.parse(read('policies.json')))
    await tenant.policy(name, conditions, entitlements, rest);
  return tenant;
}

export function hrEvents() {
  return parse(read('history.csv'), { columns: true }).map(
    ({ event_type, effective_date, employee_id, ...attributes }, index) => ({
      id: String(index).padStart(6, '0'),
      source: 'history',
      type: event_type,
      person_id: employee_id,
      effective_at: effective_date,
      attributes: Object.fromEntries(Object.entries(attributes).filter(([, value]) => value !== '')),
    }),
  );
}

/** The lines of expected.csv that differ from what Tenure has, with each user's access taken from `access`. */
export async function differences(tenant, access) {
  const users = (await tenant.all('/users')).filter(({ id }) => id !== tenant.adminId);
  const found = new Set(
    users.map(({ id, external_id, state, attributes }) =>
      [external_id, state, attributes.department, attributes.job_title, (access.get(id) ?? []).join(' ')].join(),
    ),
  );
  const expected = new Set(String(read('expected.csv')).trim().split(/\r?\n/).slice(1));
  expect(expected.size).toBe(10_000);
  return [...found.symmetricDifference(expected)].slice(0, 10);
}

export async function effectiveAccess(tenant) {
  const users = await tenant.all('/users');
  const access = new Map();
  const client = async () => {
    for (let user = users.pop(); user; user = users.pop()) access.set(user.id, await tenant.held(user));
  };
  await Promise.all(Array.from({ length: 8 }, client));
  return access;
}

export async function assignedAccess(tenant) {
  const names = new Map([...tenant.entitlements].map(([name, id]) => [id, name]));
  const byUser = Map.groupBy(await tenant.all('/governance/assignments'), ({ target_id }) => target_id);
  return new Map(
    [...byUser].map(([id, own]) => [
      id,
      [...new Set(own.map(({ entitlement_id }) => names.get(entitlement_id)))].sort(),
    ]),
  );
}

export async function commandedAccess(tenant) {
  return accessFromCommands(await tenant.commands());
}

export async function eventCounts(tenant) {
  const count = async (type) => (await tenant.get(`/governance/lifecycle-events?event_type=${type}&limit=1`)).total;
  // The tenant's admin is a joiner too.
  return [(await count('joiner')) - 1, await count('mover'), await count('leaver')];
}
