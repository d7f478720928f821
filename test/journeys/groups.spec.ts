import { randomUUID } from 'node:crypto';
import { eventually, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow, onEitherBus } from '../servers';

onEitherBus('groups', ({ shared }) => {
  let tenant, ada, staff, sales;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    ada = await tenant.user({ department: 'Sales' });
    staff = await tenant.group('Staff', ['wiki/read']);
    sales = await tenant.group('Sales', ['crm/agent'], [ada], { parent_id: staff.id, type: 'department' });
  });

  it("give a member their own and their ancestors' entitlements, and follow each change", async () => {
    expect((await tenant.access(ada)).entitlements).toMatchObject([
      { entitlement_name: 'crm/agent', sources: [{ type: 'group', id: sales.id }] },
      { entitlement_name: 'wiki/read', sources: [{ type: 'group', id: staff.id }] },
    ]);
    expect([
      await tenant.total(`/groups/${staff.id}/members`),
      await tenant.total(`/groups/${staff.id}/members?nested=true`),
    ]).toEqual([0, 1]);
    const mail = await tenant.giveGroup(staff, 'mail/box');
    await eventually(async () => expect(await tenant.commanded(ada)).toEqual(['crm/agent', 'mail/box', 'wiki/read']));
    await tenant.settled('DELETE', `/governance/assignments/${mail.id}`);
    expect(await tenant.held(ada)).toEqual(['crm/agent', 'wiki/read']);
    await tenant.settled('PATCH', `/groups/${sales.id}`, { parent_id: null });
    expect(await tenant.held(ada)).toEqual(['crm/agent']);
    await tenant.send('DELETE', `/groups/${sales.id}/members/${ada.id}`);
    expect(await tenant.held(ada)).toEqual([]);
    await eventually(async () => expect(await tenant.commanded(ada)).toEqual([]));
  });

  it('refuse a cycle, an unknown id and the deletion of one in use, and change nothing', async () => {
    const bob = await tenant.user();
    expect([
      await tenant.refusal('PATCH', `/groups/${staff.id}`, { parent_id: sales.id }),
      await tenant.refusal('PATCH', `/groups/${staff.id}`, { parent_id: staff.id }),
      await tenant.refusal('POST', '/groups', { display_name: 'Lost', parent_id: randomUUID() }),
      await tenant.refusal('POST', `/groups/${staff.id}/members`, { member_ids: [bob.id, randomUUID()] }),
      await tenant.refusal('DELETE', `/groups/${staff.id}/members/${bob.id}`),
      await tenant.refusal('DELETE', `/groups/${staff.id}`),
      await tenant.refusal('DELETE', `/governance/entitlements/${tenant.entitlements.get('wiki/read')}`),
    ]).toEqual([
      '409 cycle',
      '409 cycle',
      '400 invalid_input',
      '400 invalid_input',
      '404 not_found',
      '409 in_use',
      '409 in_use',
    ]);
    expect([(await tenant.get(`/groups/${staff.id}`)).parent_id, await tenant.held(bob)]).toEqual([null, []]);
  });

  it("outlast a move; a leaver loses them, but stays listed in a directory's", async () => {
    const synced = await tenant.group('Synced', ['vpn/use']);
    await tenant.join(synced, [ada], { managed_by: 'okta' });
    await tenant.move(ada, { department: 'Finance' });
    expect(await tenant.held(ada)).toEqual(['crm/agent', 'vpn/use', 'wiki/read']);

    const { snapshot } = await tenant.become(ada, 'deactivated');
    await tenant.send('PATCH', `/groups/${sales.id}`, { display_name: 'Revenue' });
    expect(await eventually(() => tenant.get(`/governance/access-snapshots/${snapshot.id}`))).toMatchObject({
      assignments: [{ sources: [{ name: 'Sales' }] }, {}, {}],
      memberships: [
        { name: 'Sales', managed_by: null },
        { name: 'Synced', managed_by: 'okta' },
      ],
    });
    const members = (group) => tenant.total(`/groups/${group.id}/members`);
    expect([await tenant.held(ada), await members(sales), await members(synced)]).toEqual([[], 0, 1]);

    await tenant.become(ada, 'active');
    expect(await tenant.held(ada)).toEqual(['vpn/use']);
    await tenant.become(ada, 'deactivated');
    await tenant.become(ada, 'active', { restore_snapshot_id: snapshot.id });
    expect(await tenant.held(ada)).toEqual(['crm/agent', 'vpn/use', 'wiki/read']);
  });

  it("end a membership, and a group's entitlement, at their expiry", async () => {
    await tenant.join(await tenant.group('Project', ['code/push']), [ada], { expires_at: fromNow(4000) });
    const { operation } = await tenant.giveGroup(staff, 'vault/open', { expires_at: fromNow(4000) });
    expect(operation.status).toBe('completed');
    await eventually(async () => expect(await tenant.held(ada)).toEqual(['crm/agent', 'wiki/read']));
    expect(await tenant.total(`/governance/lifecycle-actions?user_id=${ada.id}&action_type=revoke`)).toBe(2);
  });

  it('leave the rest of a member as it was, however often they change', async () => {
    const [bob] = await tenant.people(1, { display_name: 'Made-up Bob' });
    await tenant.join(staff, [bob]);
    await tenant.giveGroup(staff, 'mail/box');
    await tenant.hr(
      { type: 'mover', person_id: bob.external_id, attributes: { display_name: 'Made-up Robert' } },
      { type: 'leaver', person_id: bob.external_id, effective_at: fromNow(DAY) },
    );
    const shown = await tenant.get(`/users/${bob.id}`);
    for (const name of ['vpn/use', 'chat/member', 'files/read']) await tenant.giveGroup(staff, name);

    expect(await tenant.get(`/users/${bob.id}`)).toEqual(shown);
    expect(await tenant.all(`/governance/users/${bob.id}/upcoming-events`)).toMatchObject([{ type: 'leaver' }]);
    await eventually(async () =>
      expect((await tenant.commands()).findLast(({ user }) => user.id === bob.id)).toMatchObject({
        user: { display_name: 'Made-up Robert' },
        entitlements: [{ name: 'files/read' }],
        sequence: 8,
      }),
    );
    await tenant.become(bob, 'deactivated');
    expect(await tenant.total(`/governance/assignments?target_id=${bob.id}`)).toBe(0);
    await eventually(async () => expect(await tenant.commanded(bob)).toEqual([]));
  });

  it('take more than a thousand members by an operation, which can be undone', async () => {
    const operation = await tenant.finished((await tenant.join(staff, await tenant.people(1001))).id);
    expect(operation).toMatchObject({ status: 'completed', result: { provisioned: 1001 } });
    await tenant.finished((await tenant.post(`/operations/${operation.id}/undo`)).id);
    expect(await tenant.total(`/governance/entitlements/${tenant.entitlements.get('wiki/read')}/holders`)).toBe(1);
  });

  it('keeps the expiry of a member who is added again, and lists them once', async () => {
    const [user, parent] = [await tenant.user(), await tenant.group('Outer', ['vault/open'])];
    const expires_at = fromNow(DAY);
    await tenant.join(parent, [user], { expires_at });
    await tenant.join(parent, [user]);
    expect((await tenant.access(user)).entitlements).toMatchObject([{ revoke_at: expires_at }]);
    await tenant.group('Inner', [], [user], { parent_id: parent.id });
    expect(await tenant.total(`/groups/${parent.id}/members?nested=true`)).toBe(1);
  });
});
