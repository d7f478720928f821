import { Tenant } from '@tenure/platform/testing';
import { ScimService } from '../systems/scim-service';

/** The frozen connector names its target's address, so the target has to come back there. The port is below those that the system hands out. */
const PORT = 18_471;

/** A made-up tenant with a connector, people who hold access through it, and verified leavers. Answers what a test needs to go on with it. */
export async function provisionedTenant(url, stack) {
  const [tenant, target] = [await Tenant.provision(url), await new ScimService().start(stack, PORT)];
  await tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
  const connector = await tenant.connect('app', target);
  const people = {};
  for (const name of ['stayer', 'suspended', 'leaver', 'twinned']) {
    const details = { email: `${name}@example.com`, external_id: `E-${name}` };
    people[name] = await tenant.user({ department: 'Sales', job_title: 'Agent' }, details);
    await tenant.delivered(people[name]);
  }
  people.unprovisioned = await tenant.user({}, { email: 'unprovisioned@example.com' });
  target.keep({ id: 'by-hand-1', userName: 'adm-tw', externalId: 'E-twinned', active: true });
  target.keep({ id: 'by-hand-2', userName: 'unprovisioned@example.com', active: true });
  await tenant.send('PATCH', `/users/${people.unprovisioned.id}`, { email: 'private@example.org' });
  await tenant.become(people.suspended, 'suspended');
  for (const name of ['leaver', 'twinned', 'unprovisioned']) {
    await tenant.become(people[name], 'deactivated');
    await tenant.verified(people[name]);
  }
  await tenant.delivered(people.suspended, ['verified']);
  return {
    id: tenant.id,
    token: tenant.token,
    connector,
    people,
    users: [...target.users.values()],
    groups: [...target.groups.values()].map(({ members, ...group }) => ({ ...group, members: [...members] })),
  };
}

/** The target as it was when the data was frozen. */
export async function restoreTarget({ users, groups }, stack) {
  const target = new ScimService();
  for (const user of users) target.keep(user);
  for (const { id, name, members } of groups) target.putGroup(id, name, members);
  return target.start(stack, PORT);
}
