import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Api, eventually, MASTER_KEY, scratchDirectory, tenure, TenureProcess } from '@tenure/platform/testing';
import { brokers, describeKafka, embedded, suiteStack } from '../servers';
import { StandIn } from '../systems/stand-in';
import { runPage } from './run-page';

const stack = suiteStack();

const wikiOf = ({ stdout }) => new Api(.../SCIM at (\S+)\n +Token: +(\S+)/.exec(stdout).slice(1));

function isAlive(pid) {
  try {
    process.kill(pid, 0);
    return !/^State:\s+Z/m.test(existsSync('/proc/self') ? readFileSync(`/proc/${pid}/status`, 'utf8') : '');
  } catch {
    return false;
  }
}

async function started(args, env) {
  const running = new TenureProcess(args, { TENURE_PORT: '0', ...env });
  stack.defer(() => running.stop());
  const [, url] = await running.printed(/Tenure is ready at (\S+)/);
  const postgresPid = Number.parseInt(readFileSync(join(env.TENURE_DATA_DIR, 'postgres/postmaster.pid'), 'utf8'));
  return Object.assign(running, { url, postgresPid });
}

it('starts with nothing but Node, loads the sample once, survives kill -9, and leaves no process after Ctrl-C', async () => {
  const env = { TENURE_DATA_DIR: join(scratchDirectory(stack), 'data') };
  const figures = ({ stdout }) => stdout.match(/^ {2}(Movers|Leavers|Access granted|Access revoked) +[1-9]\d*$/gm);
  const first = await started(['start', '--demo'], env);
  const [, key] = /API key: (\S+)/.exec(first.stdout);
  const [, bootstrap] = /Bootstrap token.*: (\S+)/.exec(first.stdout);
  expect(figures(first)).toHaveLength(4);
  const user = await new Api(first.url, key).post('/users', { email: 'kept@example.com' });
  const [wiki] = await new Api(first.url, key).all('/connectors?connector_type=scim');
  expect(await new Api(first.url, key).get(`/connectors/${wiki.id}/report`)).toMatchObject({
    leavers_enabled: { items: [{ user_name: 'Luis Cedar' }] },
    unowned: { items: expect.arrayContaining([expect.objectContaining({ account_name: 'svc-backup' })]) },
  });
  await eventually(async () =>
    expect(await new Api(first.url, key).get(`/connectors/${wiki.id}`)).toMatchObject({
      mode: 'observe',
      health: 'healthy',
      doubts: 3,
      pending: 0,
    }),
  );
  await wikiOf(first).post('/Users', { userName: 'made-by-hand' });
  await first.stop('SIGKILL');

  const second = await started(['start', '--demo'], env);
  expect(figures(second)).toEqual(figures(first));
  expect(second.stdout).not.toContain('Bootstrap token');
  expect((await wikiOf(second).get('/Users?filter=userName eq "made-by-hand"')).totalResults).toBe(1);
  expect(await new Api(second.url, key).post(`/connectors/${wiki.id}/test`)).toEqual({ success: true, error: null });
  expect(await new Api(second.url, key).get(`/users/${user.id}`)).toEqual(user);
  expect(
    (await new Api(second.url, bootstrap).call('POST', '/tenants/provision', { organization_name: 'Made-up Ltd' }))
      .status,
  ).toBe(201);
  expect((await tenure(['rebuild', '--json'], env)).code).toBe(0);
  expect((await tenure(['rotate-master-key'], env)).stderr).toContain('Stop every Tenure service');
  expect([await second.stop('SIGINT'), second.stderr, isAlive(second.postgresPid)]).toEqual([0, '', false]);

  const masterKey = () => readFileSync(join(env.TENURE_DATA_DIR, 'master.key'), 'utf8');
  const old = masterKey();
  expect([(await tenure(['rotate-master-key'], env)).code, masterKey() === old]).toEqual([0, false]);
  expect((await tenure(['start'], { ...env, TENURE_MASTER_KEY: old })).stderr).toContain('TENURE_MASTER_KEY');
  const third = new Api((await started(['start'], env)).url, key);
  expect([
    (await third.send('PATCH', `/users/${user.id}`, { display_name: 'Kept' })).email,
    (await third.get('/audit/verify')).valid,
  ]).toEqual([user.email, true]);
});

it("follows the sample's wiki to another port when its own is taken, and opens no other port to connectors", async () => {
  const env = { TENURE_DATA_DIR: scratchDirectory(stack) };
  const first = await started(['start', '--demo'], env);
  const [[, key], [, port]] = [/API key: (\S+)/.exec(first.stdout), /SCIM at \S+:(\d+)/.exec(first.stdout)];
  const before = new Api(first.url, key);
  await before.get(`/connectors/${(await before.all('/connectors?connector_type=scim'))[0].id}/report`);
  const accounts = await before.all('/accounts');
  await first.stop();

  const squatter = await new StandIn().start(stack, Number(port));
  const second = await started(['start', '--demo'], env);
  const api = new Api(second.url, key);
  const links = (all) => all.map(({ id, match, user_id }) => ({ id, match, user_id }));
  await eventually(async () => expect(links(await api.all('/accounts'))).toEqual(links(accounts)));
  const { id } = await api.post('/connectors', {
    name: 'Elsewhere',
    connector_type: 'scim',
    config: { base_url: squatter.url },
    credentials: { type: 'bearer', token: 'made-up' },
  });
  expect((await api.post(`/connectors/${id}/test`)).error).toContain('TENURE_EGRESS_ALLOW');
  expect(squatter.calls).toEqual([]);
  await second.stop();
}, 240_000);

it("runs the commands of the guide to existing accounts on the sample's wiki, which ends as the guide says", async () => {
  const demo = await started(['start', '--demo'], { TENURE_DATA_DIR: scratchDirectory(stack) });
  const env = { TENURE_URL: demo.url, TENURE_TOKEN: /API key: (\S+)/.exec(demo.stdout)[1] };
  const { stdout, shown } = await runPage('docs/existing-accounts.md', scratchDirectory(stack), env);
  expect(shown).toHaveLength(4);
  for (const text of shown) expect(stdout).toContain(text.trimEnd());
  expect(stdout).toMatch(/patents +active +adopted/);

  await eventually(async () => {
    const [users, groups] = [
      (await wikiOf(demo).get('/Users')).Resources,
      (await wikiOf(demo).get('/Groups')).Resources,
    ];
    const groupsOf = (id) =>
      groups.filter(({ members }) => members.some(({ value }) => value === id)).map(({ displayName }) => displayName);
    expect(
      Object.fromEntries(users.map(({ id, userName, active }) => [userName, { active, groups: groupsOf(id) }])),
    ).toMatchObject({
      cedarl: { active: false, groups: [] },
      aldera: { active: false, groups: [] },
      'root-ada': { active: false, groups: [] },
      alderf: { active: true, groups: ['editors', 'lab-notebooks', 'patents'] },
      'femi-ext': { active: true, groups: ['lab-notebooks'] },
      'svc-backup': { active: true, groups: ['admins'] },
      intern3: { active: true, groups: ['editors'] },
      'staff1015@larkspur.example': { active: true, groups: ['editors'] },
    });
    expect(users.filter(({ displayName }) => displayName === 'Dev Birch')).toHaveLength(1);
  });
  await demo.stop();
}, 240_000);

it.each(
  [
    [['start'], { TENURE_PORT: 'eighty' }, 'TENURE_PORT'],
    [['start'], { TENURE_BOOTSTRAP_TOKEN: 'short' }, 'TENURE_BOOTSTRAP_TOKEN'],
    [['start'], { ...embedded.env }, 'TENURE_PORT'],
    [['start'], { ...embedded.env, TENURE_MASTER_KEY: 'x'.repeat(32) }, 'TENURE_MASTER_KEY'],
    [['serve', 'lifecycle'], {}, 'TENURE_MASTER_KEY'],
    [['serve', 'lifecycle'], { TENURE_MASTER_KEY: MASTER_KEY }, 'TENURE_KAFKA_BROKERS'],
    [['import', 'file.csv'], {}, 'TENURE_TOKEN'],
  ].map(([args, env, setting]) => ({ args, env, setting })),
)('stops $args with one line that names $setting', async ({ args, env, setting }) => {
  expect(await tenure(args, env)).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(new RegExp(`^tenure: ${setting}: .*\n$`)),
  });
});

describeKafka('start-services', () => {
  it('runs each service as a process, starts a dead one again, and stops them all', async () => {
    const running = await started(['start-services'], {
      TENURE_DATA_DIR: scratchDirectory(stack),
      TENURE_KAFKA_BROKERS: brokers,
    });
    const pids = (name = '\\w+') =>
      [...running.stdout.matchAll(new RegExp(`The ${name} service runs as process (\\d+)`, 'g'))].map(([, pid]) =>
        Number(pid),
      );
    expect(new Set(pids()).size).toBe(7);
    process.kill(pids('lifecycle')[0], 'SIGKILL');
    await eventually(() => expect(pids('lifecycle')).toHaveLength(2));
    await eventually(() => new Api(running.url).get('/health/ready'));
    expect(await running.stop()).toBe(0);
    expect([...pids(), running.postgresPid].filter(isAlive)).toEqual([]);
  }, 240_000);
});
