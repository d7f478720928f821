import assert from 'node:assert/strict';
import pg from 'pg';
import { eventually, projected, query } from '@tenure/platform/testing';
import { company, joiners, postAll } from './joiners';
import { timed } from './measure';

const FIRING = 2000;
const A_SECOND = 100;
const PATIENCE = 1_800_000;

export const settled = ({ env }) => projected(env.TENURE_DATABASE_URL, PATIENCE);

function leavers(count, instantOf) {
  return Array.from({ length: count }, (_, index) => ({
    id: `leaver-${instantOf(index)}-${index}`,
    source: 'bench',
    type: 'leaver',
    person_id: String(index),
    effective_at: new Date(instantOf(index)).toISOString(),
  }));
}

/** A company in which everyone has a last day some months ahead, and so a timer. */
export async function crowd(deployment, count) {
  const tenant = await company(deployment.url);
  await postAll(tenant, joiners(count));
  const later = Date.now() + 100 * 86_400_000;
  await postAll(
    tenant,
    leavers(count, (index) => later + index * 60_000),
  );
  await settled(deployment);
  await query(deployment.env.TENURE_DATABASE_URL, 'VACUUM ANALYZE');
  return tenant;
}

/** From a leaver's instant until its event is stamped, while 100 fall due each second. */
export async function timerLateness(deployment, tenant, count) {
  const url = deployment.env.TENURE_DATABASE_URL;
  assert.equal(Number((await query(url, 'SELECT count(*) FROM timers'))[0].count), count);
  const start = Date.now() + 15_000;
  await postAll(
    tenant,
    leavers(FIRING, (index) => start + (index * 1000) / A_SECOND),
  );
  await settled(deployment);
  assert.ok(Date.now() < start, 'The first timer fell due before all were set.');
  await eventually(
    async () => assert.equal(await tenant.total('/governance/lifecycle-events?event_type=leaver'), FIRING),
    PATIENCE,
    3000,
  );
  const events = await tenant.all('/governance/lifecycle-events?event_type=leaver');
  const late = events
    .map(({ processed_at, effective_at }) => Date.parse(processed_at) - Date.parse(effective_at))
    .sort((a, b) => a - b);
  await tenant.bulk(
    'reactivate',
    events.map(({ user_id }) => ({ id: user_id })),
  );
  await settled(deployment);
  return { p50: late[FIRING / 2], p99: late[FIRING * 0.99], worst: late.at(-1) };
}

/** Medians of five alternating runs. The change takes access from a quarter of the people and gives it to another. */
export async function impactTime(deployment, tenant, count) {
  const client = new pg.Client(deployment.env.TENURE_DATABASE_URL);
  await client.connect();
  const [policy] = (await tenant.get('/governance/birthright-policies?name=Sales')).items;
  const [reads, impacts] = [[], []];
  for (let run = 0; run < 5; run++) {
    reads.push(await timed(() => client.query('SELECT attributes FROM users WHERE tenant_id = $1', [tenant.id])));
    impacts.push(
      await timed(async () => {
        const impact = await tenant.post(`/governance/birthright-policies/${policy.id}/impact`, {
          proposed_conditions: { department: 'Support' },
        });
        assert.equal(impact.total_affected, count / 2);
      }),
    );
  }
  await client.end();
  const median = (times) => times.sort((a, b) => a - b)[2];
  return { read: median(reads), impact: median(impacts) };
}

/** People a second, from the request until the operation has completed. */
export async function bulkRates(tenant, count) {
  const user_ids = (await tenant.all('/users')).map(({ id }) => id).filter((id) => id !== tenant.adminId);
  const run = async (path, body) => {
    const start = performance.now();
    const { id, processed, failed } = await tenant.finished((await tenant.post(path, body)).id, PATIENCE);
    assert.deepEqual([processed, failed], [count, 0]);
    return { id, rate: count / ((performance.now() - start) / 1000) };
  };
  const suspension = await run('/governance/lifecycle/bulk-operations', { operation_type: 'suspend', user_ids });
  const undo = await run(`/operations/${suspension.id}/undo`);
  assert.equal(await tenant.total('/users?state=active'), count + 1);
  return { suspend: suspension.rate, undo: undo.rate };
}
