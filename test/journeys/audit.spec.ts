import { randomBytes } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { Webhook } from 'standardwebhooks';
import { freePort } from '@tenure/platform/servers';
import { eventually, query, scratchDirectory, Tenant, tenure } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { StandIn } from '../systems/stand-in';

const stack = suiteStack();
const NAME = '=1+1 <b>';
let tenant, user, held;

const asSuperuser = (statement) =>
  query(
    embedded.env.TENURE_DATABASE_URL,
    statement
      .replaceAll('THEIRS', `tenant_id = '${tenant.id}' AND stream_id = '${user.id}'`)
      .replaceAll('OURS', `tenant_id = '${tenant.id}'`),
  );

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
  await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
  user = await tenant.user({ department: 'Sales' }, { display_name: NAME, password: 'their own pass phrase' });
  await tenant.signIn(user, 'their own pass phrase');
  held = new Date().toISOString();
  await tenant.grant(user, 'app/admin');
  await tenant.become(user, 'deactivated', { reason: 'Moved abroad' });
  expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
});

it('answers for any past instant, and for the difference between two', async () => {
  const entitlement = `/governance/entitlements/${tenant.entitlements.get('app/use')}`;
  expect(await tenant.get(`/governance/users/${user.id}/effective-access?at=${held}`)).toMatchObject({
    state: 'active',
    entitlements: [{ entitlement_name: 'app/use' }],
  });
  expect([
    await tenant.all(`${entitlement}/holders?at=${held}`),
    await tenant.all(`${entitlement}/holders`),
  ]).toMatchObject([[{ user_id: user.id }], []]);
  expect(await tenant.get(`/governance/users/${user.id}/access-diff?from=${held}`)).toMatchObject({
    gained: [],
    lost: [{ entitlement_name: 'app/use' }],
  });
  expect(await tenant.all(`${entitlement}/holders-diff?from=${held}`)).toMatchObject([
    { user_id: user.id, change: 'lost' },
  ]);
  expect((await tenant.get('/reports/leavers')).items).toEqual([{ reason_category: 'admin_manual', count: 1 }]);
  expect((await tenant.get('/reports/time-to-verified')).items).toMatchObject([{ leavers: 1, verified: 0 }]);
});

it('lists and exports who did what and why, with names as text', async () => {
  const entries = await tenant.all(`/audit?user_id=${user.id}`);
  expect(entries.map(({ action }) => action)).toEqual([
    'identity.left',
    'identity.access-granted',
    'session.started',
    'password.set',
    'identity.joined',
  ]);
  expect(entries[0]).toMatchObject({
    actor: { type: 'user', id: tenant.adminId },
    actor_name: 'Administrator',
    reason: 'Moved abroad',
  });
  expect(parse(await tenant.get('/audit?format=csv&action=identity.left'), { columns: true })).toMatchObject([
    { subject_name: `'${NAME}` },
  ]);
  const lines = await (
    await fetch(`${tenant.url}/audit?format=jsonl`, { headers: { authorization: `Bearer ${tenant.token}` } })
  ).text();
  expect(
    lines
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual((await tenant.all('/audit')).reverse());
});

it.each([
  ['a changed event', `UPDATE events SET data = replace(data, 'manual', 'group') WHERE THEIRS AND revision = 2`, 2],
  ['a changed time', `UPDATE events SET recorded_at = 'infinity' WHERE THEIRS AND revision = 2`, 2],
  ['a removed event', 'DELETE FROM events WHERE THEIRS AND revision = 2', 2],
  ['a removed tail', 'DELETE FROM events WHERE THEIRS AND revision = 3', 3],
  ['a removed stream', 'DELETE FROM events WHERE THEIRS', expect.anything()],
  [
    'a planted event',
    'INSERT INTO events SELECT tenant_id, stream_id, 4, gen_random_uuid(), ordinal, type, version, recorded_at, data, sealed, hash FROM events WHERE THEIRS AND revision = 3',
    4,
  ],
])("finds %s of the database's superuser", async (_, statement, revision) => {
  await asSuperuser(statement);
  expect(await tenant.get('/audit/verify')).toMatchObject({
    valid: false,
    first_invalid: { stream_id: user.id, revision },
  });
});

it('finds checkpoints that were removed along with their events, by one that was kept', async () => {
  const [env, file] = [{ TENURE_URL: tenant.url, TENURE_TOKEN: tenant.token }, join(scratchDirectory(stack), 'kept')];
  expect((await tenure(['verify', '--keep', file], env)).code).toBe(0);
  await asSuperuser(
    'DELETE FROM audit_checkpoints WHERE OURS; DELETE FROM events WHERE OURS; DELETE FROM commits WHERE OURS',
  );
  expect(await tenure(['verify', '--keep', file], env)).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('does not verify'),
  });
});

it('gives an evidence pack that verifies offline, and a report', async () => {
  const directory = scratchDirectory(stack);
  const pack = await tenant.get(`/audit/evidence?user_id=${user.id}`);
  expect(pack.evidence).toMatchObject({
    verification: { valid: true },
    snapshots: [{ snapshot_type: 'PreLeaver' }],
    offboardings: [{ steps: [{ application_name: 'app' }] }],
  });
  writeFileSync(join(directory, 'key'), (await tenant.get('/audit/public-key')).public_key);
  const verifies = async (text) => {
    writeFileSync(join(directory, 'pack'), text);
    return (await tenure(['verify', join(directory, 'pack'), '--public-key', join(directory, 'key')], {})).code;
  };
  expect([
    await verifies(JSON.stringify(pack, null, 2)),
    await verifies(JSON.stringify(pack).replace('unconfirmed', 'verified')),
  ]).toEqual([0, 1]);
  expect(await tenant.get('/audit/evidence?from=2020-01-01&format=html')).toContain('=1+1 &lt;b&gt;');
});

it('copies the log to syslog, Splunk and a webhook, and resumes after an outage', async () => {
  const [port, secret] = [await freePort(), `whsec_${randomBytes(32).toString('base64')}`];
  const siem = await Object.assign(new StandIn(), { answer: () => [500] }).start(stack);
  const sinks = [
    { type: 'syslog', url: `tcp://127.0.0.1:${port}` },
    { type: 'splunk_hec', url: `${siem.url}/services/collector`, secret: 'made-up' },
    { type: 'webhook', url: `${siem.url}/hook`, secret },
  ];
  for (const sink of sinks) await tenant.post('/audit/sinks', { name: sink.type, ...sink });
  await eventually(async () =>
    expect(await tenant.all('/audit/sinks')).toMatchObject(
      Array(3).fill({ sequence: 0, last_error: expect.any(String) }),
    ),
  );

  let syslog = '';
  const server = createServer((socket) => socket.on('data', (chunk) => (syslog += chunk))).listen(port, '127.0.0.1');
  stack.defer(() => void server.close());
  const taken = { '/services/collector': [], '/hook': [] };
  siem.answer = ({ path, raw, headers }) => [
    200,
    taken[path].push(
      ...(path === '/hook'
        ? new Webhook(secret).verify(raw, headers).data
        : raw.split('\n').map((line) => JSON.parse(line).event)),
    ),
  ];
  const all = (await tenant.all('/audit')).map(({ sequence }) => sequence).reverse();
  const bySyslog = () =>
    syslog
      .split(/\d+ <110>1 \S+ - tenure - audit - /)
      .slice(1)
      .map((message) => JSON.parse(message));
  await eventually(() =>
    expect([...Object.values(taken), bySyslog()].map((entries) => entries.map(({ sequence }) => sequence))).toEqual([
      all,
      all,
      all,
    ]),
  );
  expect(syslog).not.toContain(NAME);
  for (const { id } of await tenant.all('/audit/sinks')) await tenant.send('DELETE', `/audit/sinks/${id}`);
});
