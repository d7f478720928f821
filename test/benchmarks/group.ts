import assert from 'node:assert/strict';
import { eventually } from '@tenure/platform/testing';

const PATIENCE = 600_000;

/** People a second, from the request until all members hold the entitlement and the last command can be read. */
export async function groupRate(tenant, commandsSoFar) {
  const members = (await tenant.all('/users')).filter(({ id }) => id !== tenant.adminId);
  const group = await tenant.group('Everyone');
  await tenant.finished((await tenant.join(group, members)).id, PATIENCE);
  const entitlement_id = await tenant.entitlement('vpn/use');
  const start = performance.now();
  const { operation_id } = await tenant.post('/governance/assignments', {
    entitlement_id,
    target_type: 'group',
    target_id: group.id,
  });
  assert.equal((await tenant.finished(operation_id, PATIENCE)).result.provisioned, members.length);
  const last = `/provisioning/commands?after=${commandsSoFar + members.length - 1}`;
  await eventually(async () => assert.equal((await tenant.get(last)).items.length, 1), PATIENCE);
  return members.length / ((performance.now() - start) / 1000);
}
