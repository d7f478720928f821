import assert from 'node:assert/strict';
import { query, tenure } from '@tenure/platform/testing';
import { RuleBook } from '@tenure/rules';
import { policy, Scenario } from '../../libs/lifecycle/src/testing/scenario';
import { settled } from './crowd';
import { commanded, company, joiners, postAll } from './joiners';
import { percentile, timed } from './measure';
const STEP = 10_000;

const READS = {
  'Effective access': (ids, n) => `/governance/users/${ids[n]}/effective-access`,
  'People search': (_, n) => `/users?q=person${1000 + n}@`,
  'First page of people': () => '/users',
  'The same by name': () => '/users?sort=name&archived=false',
  'First page of events': () => '/governance/lifecycle-events',
  'First page of assignments': () => '/governance/assignments',
  'First page of the audit log': () => '/audit',
};

/** Milliseconds for each measure, with the last 10,000 of so many people just added. */
async function measure(deployment, tenant, from, size) {
  await postAll(tenant, joiners(size - STEP - from, from));
  await settled(deployment);
  const events = joiners(STEP, size - STEP);
  const times = { '10,000 joiners': await timed(() => postAll(tenant, events).then(() => commanded(tenant, size))) };
  await settled(deployment);
  await query(deployment.env.TENURE_DATABASE_URL, 'VACUUM ANALYZE');
  const ids = (await tenant.get(`/users?limit=80&offset=${size / 2}`)).items.map(({ id }) => id);
  for (const [name, pathOf] of Object.entries(READS)) {
    const each = [];
    for (const n of ids.keys()) each.push(await timed(() => tenant.get(pathOf(ids, n))));
    times[name] = percentile(each.slice(40), 0.5);
  }
  return times;
}

export async function atScale(deployment, size) {
  const url = deployment.env.TENURE_DATABASE_URL;
  const bytes = async () => Number((await query(url, 'SELECT pg_database_size(current_database()) AS size'))[0].size);
  const empty = await bytes();
  // Another tenant warms the process up, so that the first figures are not the compiler's.
  await postAll(await company(deployment.url), joiners(STEP / 2));
  const tenant = await company(deployment.url);
  const few = await measure(deployment, tenant, 0, STEP);
  const many = await measure(deployment, tenant, STEP, size);
  const bytesEach = ((await bytes()) - empty) / (size + STEP / 2);
  const rebuild = await timed(async () =>
    assert.equal((await tenure(['rebuild', '--tenant', tenant.id], deployment.env)).code, 0),
  );
  return { few, many, bytesEach, rebuildRate: (1000 * size) / rebuild };
}

/** Microseconds for a joiner's whole decision. Each policy names a department and a location, and one of them matches. Every nth has patterns instead, which no index holds and nobody matches. */
export function decisionTime(count, everyNth) {
  const policies = Array.from({ length: count }, (_, n) =>
    policy(`p${n}`, '', ['crm', 'mail', 'code'], 7, {
      conditions:
        (n + 1) % everyNth === 0
          ? [
              { attribute: 'department', operator: 'starts_with', value: `D${n}/` },
              { attribute: 'location', operator: 'contains', value: 'L' },
            ]
          : [
              { attribute: 'department', operator: 'equals', value: `D${Math.floor(n / 10)}` },
              { attribute: 'location', operator: 'in', value: [`L${n % 10}`] },
            ],
    }),
  );
  const book = new RuleBook({ policies });
  const rounds = Array.from({ length: 7 }, () => {
    const start = performance.now();
    for (let n = 0; n < 5000; n++)
      assert.equal(
        Object.assign(new Scenario(), { book }).created({ department: `D${n % (count / 10)}`, location: `L${n % 7}` })
          .identity.sources.length,
        3,
      );
    return (performance.now() - start) / 5;
  });
  return percentile(rounds, 0.5);
}
