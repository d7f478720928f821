import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Api, eventually, MASTER_KEY, scratchDirectory, tenure, TenureProcess } from '@tenure/platform/testing';
import { brokers, describeKafka, embedded, suiteStack } from '../servers';

const stack = suiteStack();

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
  await first.stop('SIGKILL');

  const second = await started(['start', '--demo'], env);
  expect(figures(second)).toEqual(figures(first));
  expect(second.stdout).not.toContain('Bootstrap token');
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
