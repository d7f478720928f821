import assert from 'node:assert/strict';
import { eventually } from '@tenure/platform/testing';
import { company } from './joiners';

const CYCLES = 1000;
const CLIENTS = 4;

const userOf = (n) => ({
  userName: `person${n}@example.com`,
  externalId: `x-${n}`,
  emails: [{ value: `person${n}@example.com`, type: 'work' }],
  'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User': { department: 'Sales' },
});

async function each(from, to, clients, work) {
  let next = from;
  await Promise.all(
    Array.from({ length: clients }, async () => {
      while (next < to) await work(next++);
    }),
  );
}

/** Requests a second for looking a name up and then creating it, in a tenant of so many users, for each size in turn. */
export async function scimRates(deployment, sizes) {
  const tenant = await company(deployment.url);
  const scim = await tenant.scim();
  const cycle = async (n) => {
    assert.equal((await scim.get(`/Users?filter=userName eq "${userOf(n).userName}"`)).totalResults, 0);
    await scim.post('/Users', userOf(n));
  };
  // The first size is reached the same way, which warms the services up.
  await each(0, sizes[0], CLIENTS, cycle);
  const rates = [];
  let count = sizes[0];
  for (const size of sizes) {
    await each(count, size, 64, (n) => scim.post('/Users', userOf(n)));
    await eventually(
      async () => assert.equal((await tenant.get(`/provisioning/commands?after=${size * 4 - 1}`)).items.length, 1),
      600_000,
    );
    const start = performance.now();
    await each(size, (count = size + CYCLES), CLIENTS, cycle);
    rates.push((2 * CYCLES) / ((performance.now() - start) / 1000));
  }
  return rates;
}
