import { once } from 'node:events';
import { request } from 'node:http';
import pg from 'pg';
import { Api, Deployment, eventually, Tenant } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';

const MIB = 2 ** 20;
const stack = suiteStack();
let url, env;

const begin = (path, headers) => request(url + path, { method: 'POST', headers }).on('error', () => {});
const statusOf = (begun) => once(begun, 'response').then(([response]) => response.resume().statusCode);

beforeAll(async () => {
  ({ url, env } = await Deployment.start(stack, { postgres, env: { TENURE_RATE_LIMIT: '2' } }));
});

it('limits each tenant by itself', async () => {
  const [busy, other] = [await Tenant.provision(url), await Tenant.provision(url)];
  const answers = await Promise.all(Array.from({ length: 100 }, () => busy.call('GET', '/tenant')));
  const refused = answers.find(({ status }) => status !== 200);
  expect([refused.status, refused.body.code, refused.headers.get('retry-after')]).toEqual([429, 'rate_limited', '1']);
  expect((await other.call('GET', '/tenant')).status).toBe(200);
});

it('refuses bodies that it has no room for, stays alive, and takes them again afterwards', async () => {
  const nobody = new Api(url);
  const post = () => nobody.call('POST', '/users', `"${'x'.repeat(4.99 * MIB)}"`);
  const stalled = Array.from({ length: 16 }, () => begin('/users', { 'content-length': 5 * MIB }));
  for (const each of stalled) each.write('{');
  expect((await post()).status).toBe(401);
  // Together they fit, so that none of them is refused, and a probe is sent only as far as its head.
  for (const each of stalled) each.write(' '.repeat(3.99 * MIB));
  await eventually(async () => {
    const probe = begin('/users', { 'content-length': 5 * MIB });
    probe.flushHeaders();
    await once(probe, 'response', { signal: AbortSignal.timeout(300) }).finally(() => probe.destroy());
  });
  const { status, body, headers } = await post();
  expect([status, body.code, headers.get('retry-after')]).toEqual([503, 'overloaded', '2']);
  expect((await nobody.call('GET', '/health/live')).status).toBe(200);
  for (const each of stalled) each.destroy();
  await eventually(async () => expect((await post()).status).toBe(401));
});

it('takes many small bodies of unknown length at once', async () => {
  const begun = Array.from({ length: 50 }, () => begin('/users', { 'transfer-encoding': 'chunked' }));
  const statuses = Promise.all(begun.map(statusOf));
  for (const each of begun) each.write('{');
  await new Api(url).get('/health/ready');
  for (const each of begun) each.end('}');
  expect(new Set(await statuses)).toEqual(new Set([401]));
});

it('refuses a file by its announced length, before it is sent', async () => {
  const { token } = await Tenant.provision(url);
  const begun = begin('/imports?source=hr', { authorization: `Bearer ${token}`, 'content-length': 257 * MIB });
  begun.write('employee_id\n');
  expect(await statusOf(begun)).toBe(413);
  begun.destroy();
});

it('counts the work of clients that have given up, and keeps room for other tenants', async () => {
  const [busy, other] = [await Tenant.provision(url), await Tenant.provision(url)];
  const blocker = new pg.Client(env.TENURE_DATABASE_URL);
  await blocker.connect();
  stack.defer(() => blocker.end());
  await blocker.query('BEGIN; LOCK events IN EXCLUSIVE MODE');
  const padded = (n) => JSON.stringify({ email: `person${n}@example.com` }).padEnd(4.9 * MIB);
  const headers = { authorization: `Bearer ${busy.token}` };
  let sent = 0;
  await eventually(async () => {
    const init = { method: 'POST', headers, body: padded(sent++), signal: AbortSignal.timeout(500) };
    expect((await (await fetch(`${url}/users`, init)).json()).detail).toMatch(/too many requests under way/);
  });
  const theirs = other.call('POST', '/users', padded(0));
  await other.get('/tenant');
  await blocker.query('COMMIT');
  expect((await theirs).status).toBe(201);
  await eventually(() => busy.post('/users', padded('-last')), undefined, 500);
});
