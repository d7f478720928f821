import { request } from 'node:http';
import { Api, Deployment, eventually, Tenant } from '@tenure/platform/testing';
import { postgres, suiteStack } from '../servers';

const stack = suiteStack();
let url;

beforeAll(async () => {
  ({ url } = await Deployment.start(stack, { postgres, env: { TENURE_RATE_LIMIT: '2' } }));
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
  const post = () => nobody.call('POST', '/users', `"${'x'.repeat(4.5 * 2 ** 20)}"`);
  const stalled = Array.from({ length: 12 }, () =>
    request(`${url}/users`, { method: 'POST', headers: { 'content-length': 5 * 2 ** 20 } }).on('error', () => {}),
  );
  for (const each of stalled) each.write('{');
  await eventually(async () => {
    const { status, body, headers } = await post();
    expect([status, body.code, headers.get('retry-after')]).toEqual([503, 'overloaded', '2']);
  });
  expect((await nobody.call('GET', '/health/live')).status).toBe(200);
  for (const each of stalled) each.destroy();
  await eventually(async () => expect((await post()).status).toBe(401));
});
