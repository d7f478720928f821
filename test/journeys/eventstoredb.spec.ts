import { EventStoreDBClient } from '@eventstore/db-client';
import pg from 'pg';
import { freePort } from '@tenure/platform/servers';
import { Deployment, digests, eventually, projected, query, Tenant, tenure } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';
import { provideEventStoreDb } from '../systems/eventstoredb';

const stack = suiteStack();
let deployment, database, client, tenant;

const hr = (id, type, person_id, effective_at, attributes) => ({ id, type, person_id, effective_at, attributes });

async function streamOf(user) {
  const [{ deployment_id }] = await query(database, 'SELECT deployment_id FROM event_log');
  return `tenure-${deployment_id}-${tenant.id}-${user.id}`;
}

const recordsOf = async (user) =>
  (await Array.fromAsync(client.readStream(await streamOf(user)))).map(({ event }) => event);

async function expectRebuildAndVerify() {
  await projected(database);
  const before = await digests(database, ['users', 'assignments', 'lifecycle_events', 'desired_accounts']);
  expect(await tenure(['rebuild'], deployment.env)).toMatchObject({ code: 0, stderr: '' });
  expect(await digests(database, Object.keys(before))).toEqual(before);
  expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
}

beforeAll(async () => {
  const url = await provideEventStoreDb(stack);
  client = EventStoreDBClient.connectionString(url);
  stack.defer(() => client.dispose());
  deployment = await Deployment.start(stack, { postgres, env: { TENURE_EVENT_STORE_URL: url } });
  database = deployment.env.TENURE_DATABASE_URL;
  tenant = await Tenant.provision(deployment.url);
  await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  await tenant.policy('Engineering', { department: 'Engineering' }, ['code/read']);
});

it('takes a person from joining to leaving', async () => {
  const user = await tenant.user({ department: 'Sales' });
  await eventually(async () => expect(await tenant.commanded(user)).toEqual(['crm/agent']));
  await tenant.move(user, { department: 'Engineering' });
  await eventually(async () => expect(await tenant.commanded(user)).toEqual(['code/read', 'crm/agent']));
  await tenant.become(user, 'deactivated');
  await eventually(async () => expect(await tenant.commanded(user)).toEqual([]));
  expect((await recordsOf(user)).map(({ metadata }) => metadata.revision)).toEqual([1, 2, 3]);
});

it('heals after a crash between the append and the commit, then rebuilds and verifies', async () => {
  await tenant.hr(hr('1', 'joiner', 'old', '2020-01-01', { department: 'Sales' }));
  const old = await tenant.person('old');
  const batch = [
    hr('2', 'leaver', 'old', '2021-01-01'),
    hr('3', 'joiner', 'new', '2021-01-01', { department: 'Sales', email: 'new@example.com' }),
  ];

  // The counter is the last thing that a transaction takes, so holding it stops the writer between the two stores.
  const holder = new pg.Client(database);
  await holder.connect();
  stack.defer(() => holder.end());
  await holder.query('BEGIN; SELECT FROM event_log FOR UPDATE');
  const unanswered = tenant.hr(...batch).catch(() => 'no answer');
  await eventually(async () => expect(await recordsOf(old)).toHaveLength(2));
  await deployment.kill('lifecycle');
  await holder.query('ROLLBACK');
  expect(await unanswered).toBe('no answer');

  await deployment.run('lifecycle');
  expect([await tenant.held(old), await tenant.person('new')]).toEqual([['crm/agent'], undefined]);
  expect(await tenant.hr(...batch)).toMatchObject([{ status: 'applied' }, { status: 'applied' }]);
  expect(await tenant.hr(...batch)).toMatchObject([{ status: 'duplicate' }, { status: 'duplicate' }]);
  expect((await recordsOf(old)).map(({ metadata }) => metadata.revision)).toEqual([1, 2, 2]);
  const joiner = await tenant.person('new');
  expect(joiner.email).toBe('new@example.com');
  await eventually(async () =>
    expect([await tenant.commanded(old), await tenant.commanded(joiner)]).toEqual([[], ['crm/agent']]),
  );
  await expectRebuildAndVerify();
});

it('reports an event that the server does not have', async () => {
  const user = await tenant.user();
  await projected(database);
  await query(database, 'UPDATE events SET stream_id = gen_random_uuid() WHERE stream_id = $1', [user.id]);
  expect(await tenant.get('/audit/verify')).toMatchObject({ valid: false, first_invalid: { revision: 1 } });
});

it('does not start without its server, and says why in one line', async () => {
  const TENURE_EVENT_STORE_URL = `esdb://admin:Inkwhistle@127.0.0.1:${await freePort()}?tls=false`;
  const { code, stdout, stderr } = await tenure(['start'], { ...deployment.env, TENURE_EVENT_STORE_URL });
  expect(code).not.toBe(0);
  expect(stderr.trim().split('\n')).toEqual([expect.stringMatching(/TENURE_EVENT_STORE_URL: .*ECONNREFUSED/)]);
  expect(stdout + stderr).not.toContain('Inkwhistle');
});
