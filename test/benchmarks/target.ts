import assert from 'node:assert/strict';
import { Pool } from 'undici';
import { eventually } from '@tenure/platform/testing';
import { ScimService } from '../systems/scim-service';
import { joinerRate } from './joiners';

const CONCURRENCY = 8;

/** Accounts a second at a local SCIM target: by a connector that is added to so many holders, and by a bare client that repeats its calls. */
export async function targetRates(deployment, count, stack) {
  const { tenant } = await joinerRate(deployment, count, stack);
  const [target, twin] = [await new ScimService().start(stack), await new ScimService().start(stack)];
  let start = performance.now();
  const { id } = await tenant.connect('mail', target, { concurrency: CONCURRENCY });
  await eventually(() => assert.equal(target.users.size, count), 600_000);
  await eventually(async () => assert.equal((await tenant.get(`/connectors/${id}`)).pending, 0));
  const connector = count / ((performance.now() - start) / 1000);

  const groups = new Map(
    [...target.users.keys()].map((user) => [
      user,
      target.groupsOf(user).map((group) => twin.putGroup(group.id, group.name, []).id),
    ]),
  );
  const users = target.users.values();
  const filters = target.calls.flatMap(({ path, query }) => (path === '/Users' && query.filter) || []);
  const filtersEach = Math.round(filters.length / count);
  const pool = new Pool(twin.url);
  stack.defer(() => pool.close());
  const headers = { authorization: `Bearer ${twin.credentials.token}`, 'content-type': 'application/scim+json' };
  const call = async (method, path, body) =>
    (await pool.request({ method, path, headers, body: JSON.stringify(body) })).body.text();
  const client = async () => {
    for (const { id: was, ...user } of users) {
      for (const filter of filters.splice(-filtersEach))
        await call('GET', `/Users?filter=${encodeURIComponent(filter)}`);
      const value = [{ value: JSON.parse(await call('POST', '/Users', user)).id }];
      for (const group of groups.get(was))
        await call('PATCH', `/Groups/${group}`, { Operations: [{ op: 'add', path: 'members', value }] });
    }
  };
  start = performance.now();
  await Promise.all(Array.from({ length: CONCURRENCY }, client));
  assert.ok(
    Math.abs(twin.calls.length - target.calls.length) < 20,
    `${twin.calls.length} calls for ${target.calls.length}`,
  );
  return { connector, bare: count / ((performance.now() - start) / 1000) };
}
