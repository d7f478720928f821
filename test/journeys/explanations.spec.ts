import { Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';

let tenant, ada;

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
  const reader = await tenant.role('Reader', ['wiki/read']);
  const editor = await tenant.role('Editor', [], { parent_role_id: reader.id });
  await tenant.policy('Sales', { department: 'Sales' }, [], { role_ids: [editor.id] });
  ada = await tenant.user({ department: 'Sales' });
  await tenant.group('Team', [], [ada], { parent_id: (await tenant.group('Staff', ['wiki/read'])).id });
  await tenant.assign(reader, ada);
  await tenant.grant(ada, 'wiki/read');
});

it('gives each path to an entitlement, with the event that opened it', async () => {
  const { held, sources } = await tenant.why(ada, 'wiki/read');
  const paths = sources.flatMap((source) =>
    source.paths.map((path) => path.map(({ type, name }) => `${type} ${name}`).join(' > ')),
  );
  expect([held, paths]).toEqual([
    true,
    ['policy Sales > role Editor > role Reader', 'group Team > group Staff', 'role Reader', 'manual null'],
  ]);
  for (const { granted_by, since } of sources) {
    expect((await tenant.get(`/governance/lifecycle-events/${granted_by.event_id}`)).processed_at).toBe(since);
  }
});

it('gives both paths to a meta-role that is also assigned', async () => {
  await tenant.assign(await tenant.role('Seller', ['crm/agent'], { criteria: { department: 'Sales' } }), ada);
  const types = async () =>
    (await tenant.why(ada, 'crm/agent')).sources.flatMap(({ paths }) =>
      paths.map((path) => path.map(({ type }) => type)),
    );
  expect(await types()).toEqual([['role'], ['criteria', 'role']]);
  await tenant.move(ada, { department: 'Finance' });
  expect(await types()).toEqual([['role']]);
});

it('says what stands in the way', async () => {
  const { reasons } = await tenant.why(await tenant.user({ department: 'Finance' }), 'wiki/read');
  expect(reasons.map(({ code }) => code)).toEqual(['condition_failed', 'not_assigned', 'not_assigned', 'not_a_member']);
  expect(reasons[0].failed_conditions).toMatchObject([{ attribute: 'department', value: 'Sales' }]);
  const { event } = await tenant.become(ada, 'deactivated');
  const gone = await tenant.why(ada, 'wiki/read');
  expect([gone.held, gone.reasons[0].code, gone.last_revoked_by.event_id]).toEqual([false, 'state', event.id]);
});

it('lists each holder once', async () => {
  const path = `/governance/entitlements/${tenant.entitlements.get('wiki/read')}/holders`;
  const bob = await tenant.user({ department: 'Sales' });
  await tenant.become(bob, 'suspended');
  expect(await tenant.all(path)).toMatchObject([
    { user_id: ada.id, sources: [{}, {}, {}, {}] },
    { user_id: bob.id, status: 'paused' },
  ]);
  expect(await tenant.total(`${path}?source=group`)).toBe(1);
});
