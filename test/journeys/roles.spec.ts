import { eventually, Tenant } from '@tenure/platform/testing';
import { onEachBus } from '../servers';

onEachBus('roles', ({ shared }) => {
  let tenant, ada, reader, editor;

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    ada = await tenant.user({ department: 'Sales' });
    reader = await tenant.role('Reader', ['wiki/read']);
    editor = await tenant.role('Editor', ['wiki/write'], { parent_role_id: reader.id });
  });

  it("bundle their own and their ancestors' entitlements, and follow each change", async () => {
    await tenant.assign(editor, ada);
    await tenant.move(ada, { department: 'Finance' });
    expect((await tenant.access(ada)).entitlements).toMatchObject(
      Array(2).fill({ sources: [{ type: 'role', id: editor.id }] }),
    );
    await tenant.settled('PUT', `/governance/roles/${reader.id}`, {
      entitlement_ids: await tenant.entitlementIds(['files/read']),
    });
    expect(await tenant.held(ada)).toEqual(['files/read', 'wiki/write']);
    expect([
      await tenant.refusal('POST', `/governance/roles/${editor.id}/assignments/${ada.id}`),
      await tenant.refusal('PUT', `/governance/roles/${reader.id}`, { parent_role_id: editor.id }),
      await tenant.refusal('DELETE', `/governance/roles/${reader.id}`),
      await tenant.refusal('DELETE', `/governance/roles/${editor.id}`),
    ]).toEqual(['409 duplicate_assignment', '409 cycle', '409 in_use', '409 in_use']);
    await tenant.send('DELETE', `/governance/roles/${editor.id}/assignments/${ada.id}`);
    expect(await tenant.held(ada)).toEqual([]);
    await tenant.send('DELETE', `/governance/roles/${editor.id}`);
  });

  it('are given by their criteria and by policies, and then follow a mover', async () => {
    await tenant.role('Seller', ['crm/agent'], { criteria: { department: 'Sales' } });
    await tenant.policy('Finance', { department: 'Finance' }, [], { role_ids: [editor.id], grace_period_days: 0 });
    expect(await tenant.held(ada)).toEqual(['crm/agent']);
    await tenant.move(ada, { department: 'Finance' });
    expect(await tenant.held(ada)).toEqual(['wiki/read', 'wiki/write']);
    await tenant.move(ada, { department: 'Support' });
    expect(await tenant.held(ada)).toEqual([]);
  });

  it('carry their parameters to the provisioning command', async () => {
    const parameters = [
      { name: 'region', allowed_values: ['emea', 'apac'] },
      { name: 'limit', default: 100 },
    ];
    const buyer = await tenant.role('Buyer', ['shop/order'], { parameters });
    const path = `/governance/roles/${buyer.id}/assignments/${ada.id}`;
    for (const given of [{}, { region: 'mars' }, { region: 'emea', colour: 'red' }]) {
      expect(await tenant.refusal('POST', path, { parameters: given })).toBe('400 invalid_input');
    }
    for (const region of ['emea', 'apac']) {
      await tenant.send('PUT', path, { parameters: { region } });
      await eventually(async () =>
        expect((await tenant.commands()).at(-1).entitlements).toMatchObject([{ parameters: { region, limit: 100 } }]),
      );
    }
    const policy = { name: 'Buyers', conditions: { a: 1 }, role_ids: [buyer.id] };
    expect(await tenant.refusal('POST', '/governance/birthright-policies', policy)).toBe('400 invalid_input');
  });

  it('restores no assignment whose parameters the role no longer allows', async () => {
    const user = await tenant.user();
    const role = await tenant.role('Regional', ['maps/edit'], { parameters: ['region'] });
    await tenant.assign(role, user, { parameters: { region: 'apac' } });
    const { snapshot } = await tenant.become(user, 'deactivated');
    await tenant.settled('PATCH', `/governance/roles/${role.id}`, {
      parameters: [{ name: 'region', allowed_values: ['emea'] }],
    });
    await tenant.become(user, 'active', { restore_snapshot_id: snapshot.id });
    expect(await tenant.held(user)).toEqual([]);
  });
});
