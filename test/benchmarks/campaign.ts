import assert from 'node:assert/strict';
import { eventually } from '@tenure/platform/testing';
import { timed } from './measure';

/** Items a second, from the request until the campaign is active and all of them can be read. */
export async function launchRate(tenant, items) {
  const took = await timed(async () => {
    await tenant.post('/governance/certification-campaigns', { name: 'Everyone', scope: 'everyone' });
    const [{ progress }] = await eventually(async () => {
      const active = await tenant.all('/governance/certification-campaigns?status=active');
      assert.equal(active.length, 1);
      return active;
    }, 600_000);
    assert.equal(progress.pending, items);
  });
  return (1000 * items) / took;
}
