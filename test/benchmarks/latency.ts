import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import pg from 'pg';
import { createDatabase, eventually, KafkaPeer } from '@tenure/platform/testing';
import { settled } from './crowd';
import { company, joiners, postAll, roster } from './joiners';
import { percentile } from './measure';

const [A_SECOND, WARM_UP, MEASURED] = [100, 500, 1500];

/** The 99th percentile from when each record was due to be sent until a record with its key was consumed. */
async function p99(arrivals, keys, send, onceWarm = () => {}) {
  const start = performance.now();
  const due = (n) => start + (n * 1000) / A_SECOND;
  const sent = [];
  for (const n of keys.keys()) {
    await pause(Math.max(0, due(n) - performance.now()));
    if (n === WARM_UP) onceWarm();
    sent.push(send(n));
  }
  await Promise.all(sent);
  await eventually(() => assert.ok(keys.every((key) => arrivals.has(key))), 600_000);
  return percentile(keys.map((key, n) => arrivals.get(key) - due(n)).slice(WARM_UP), 0.99);
}

export async function leaverLatency(deployment, crowd, stack) {
  const peer = new KafkaPeer(deployment.env.TENURE_KAFKA_BROKERS, stack);
  const [tenant, other] = [await company(deployment.url), await company(deployment.url)];
  const count = WARM_UP + MEASURED;
  await postAll(tenant, joiners(2 * count));
  const ids = new Map((await tenant.all('/users')).map(({ id, external_id }) => [external_id, id]));
  const arrivals = new Map();
  const arrived = ({ key, value }) =>
    !value.includes('"enabled"') && !arrivals.has(key) && arrivals.set(key, performance.now());
  const commands = await peer.follow(`tenure.${tenant.id}.provisioning-commands`, arrived);
  await eventually(() => assert.equal(commands.length, 8 * count));
  await settled(deployment);

  const bare = `tenure.${other.id}.hr-events.dead`;
  await peer.follow(bare, arrived);
  const pool = new pg.Pool({ connectionString: await createDatabase(deployment.env.TENURE_DATABASE_URL, stack) });
  await pool.query('CREATE TABLE rows (n integer)');
  const floor = await p99(
    arrivals,
    Array.from({ length: count }, (_, n) => `bare ${n}`),
    (n) =>
      pool.query('INSERT INTO rows VALUES ($1)', [n]).then(() => peer.send(bare, [{ key: `bare ${n}`, value: '{}' }])),
  );
  await pool.end();

  const leavers = (first, onceWarm) =>
    p99(
      arrivals,
      Array.from({ length: count }, (_, n) => ids.get(String(first + n))),
      (n) =>
        peer.publishHr(tenant, [
          { id: `leaver-${first + n}`, source: 'bench', type: 'leaver', person_id: String(first + n) },
        ]),
      onceWarm,
    );
  const quiet = await leavers(0);
  const file = Buffer.from(roster(crowd));
  let uploaded;
  const busy = await leavers(count, () => (uploaded = other.post('/imports?source=bench', file)));
  const { id } = await uploaded;
  assert.equal((await other.post(`/operations/${id}/cancel`)).status, 'cancelled');
  return { floor, quiet, busy };
}
