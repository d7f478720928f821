import assert from 'node:assert/strict';
import { eventually, KafkaPeer, Tenant } from '@tenure/platform/testing';
import { joiners } from './joiners';

/** Provisions the tenants, then times a new tenant's first HR event and a joiner for each of them. */
export async function manyTenants(deployment, count, stack) {
  const peer = new KafkaPeer(deployment.env.TENURE_KAFKA_BROKERS, stack);
  const [first, second] = joiners(2);
  const taken = (tenant, { person_id }) => eventually(async () => assert.ok(await tenant.person(person_id)), 300_000);
  const tenants = [];
  while (tenants.length < count) tenants.push(await Tenant.provision(deployment.url));

  const provisioned = performance.now();
  await peer.publishHr(tenants.at(-1), [first]);
  await taken(tenants.at(-1), first);
  const subscribed = performance.now();
  for (const tenant of tenants) await peer.publishHr(tenant, [second]);
  for (const tenant of tenants) await taken(tenant, second);
  return { newest: (subscribed - provisioned) / 1000, all: (performance.now() - subscribed) / 1000 };
}
