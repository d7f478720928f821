import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';
import { takesOverAccounts } from './existing-accounts';
import { meetsHardCases } from './hard-cases';

export const ODD = `O'Neil, (Pat)* "+\\#$& {{id}}`;

/**
 * What every connector that can read accounts back must do. A system's own tests go in `more` if they use the tenant that
 * is connected to it, and in `last` if they need the running system alone.
 */
export function conforms(System, { more = () => {}, last = () => {} } = {}) {
  const stack = suiteStack();
  let system, tenant, connector;
  const shows = (user, enabled, groups) =>
    eventually(async () => {
      const deliveries = (await tenant.get(`/provisioning/deliveries?user_id=${user.id}`)).items.map(
        ({ error }) => error,
      );
      expect({ ...(await system.account(user.email)), deliveries }).toMatchObject({
        enabled,
        groups: system.groupless ? [] : groups,
        deliveries: [null],
      });
    });
  const joined = async (details = {}, attributes = {}) => {
    const user = await tenant.user({ department: 'Sales', ...attributes }, details);
    await shows(user, true, ['app/use']);
    system.finishActivation?.(user.email);
    return user;
  };
  const disconnect = () => tenant.call('DELETE', `/connectors/${connector.id}`);

  beforeAll(async () => {
    system = await new System().start(stack);
    tenant = await Tenant.provision(embedded.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
    const earlier = await tenant.user({ department: 'Sales' });
    await eventually(async () => expect(await tenant.commanded(earlier)).toEqual(['app/use']));
    connector = await tenant.connect('app', system);
    stack.defer(disconnect);
    await shows(earlier, true, ['app/use']);
  }, 300_000);

  it('passes its test', async () => {
    expect(await tenant.post(`/connectors/${connector.id}/test`)).toEqual({ success: true, error: null });
  });

  it('follows a person from joiner to verified leaver and back, and touches only what Tenure manages', async () => {
    const user = await joined();
    const own = system.groupless ? [] : ['own'];
    for (const group of own) await system.addTo(user.email, group);
    const { id } = await tenant.grant(user, 'app/admin');
    await shows(user, true, ['app/admin', 'app/use', ...own]);
    await tenant.send('DELETE', `/governance/assignments/${id}`);
    await shows(user, true, ['app/use', ...own]);
    await tenant.become(user, 'suspended');
    await shows(user, false, ['app/use', ...own]);
    await tenant.become(user, 'active');
    await shows(user, true, ['app/use', ...own]);
    await tenant.become(user, 'deactivated');
    expect((await tenant.verified(user)).steps).toMatchObject([
      { application_name: 'app', applied_at: expect.any(String), read_back_at: expect.any(String) },
    ]);
    expect(await system.account(user.email)).toMatchObject({ enabled: false, groups: own });
    if (system.sessionsEnded && !['scim', 'rest'].includes(system.type))
      expect(system.sessionsEnded).toContain(system.user(user.email).id);
    await tenant.become(user, 'active');
    await shows(user, true, ['app/use', ...own]);
  });

  it('keeps odd names as text', async () => {
    const user = await joined({ email: "o'neil*+{pat}@example.com", display_name: ODD });
    await tenant.grant(user, `app/${ODD}`);
    await shows(user, true, [`app/${ODD}`, 'app/use']);
    await tenant.become(user, 'deactivated');
    await tenant.verified(user);
    await shows(user, false, []);
  });

  it("keeps the target's own id, so that it finds a leaver whose name has changed", async () => {
    const user = await joined();
    await tenant.become(user, 'suspended');
    await shows(user, false, ['app/use']);
    await tenant.send('PATCH', `/users/${user.id}`, { email: `new-${user.email}` });
    await tenant.become(user, 'deactivated');
    await tenant.verified(user);
    await shows(user, false, []);
  });

  it('finds and fixes drift, and a leaver who has been enabled again', async () => {
    const [stayer, leaver] = [await joined(), await joined()];
    await tenant.entitlement('app/admin');
    await tenant.become(leaver, 'deactivated');
    await tenant.verified(leaver);
    await tenant.delivered(stayer);
    expect((await tenant.reconcile(connector)).open).toEqual([]);
    await system.enable(leaver.email);
    if (!system.groupless) await system.addTo(stayer.email, 'app/admin');
    const { open } = await tenant.reconcile(connector);
    const drift = system.groupless ? [] : [{ type: 'permission_drift', user_id: stayer.id, extra: ['app/admin'] }];
    expect(open).toMatchObject([{ type: 'leaver_enabled', user_id: leaver.id }, ...drift]);
    expect((await tenant.offboarding(leaver)).status).toBe('needs_attention');
    await tenant.post(`/connectors/${connector.id}/reconciliation/discrepancies/fix`, {
      ids: open.map(({ id }) => id),
    });
    await tenant.verified(leaver);
    await Promise.all([shows(leaver, false, []), shows(stayer, true, ['app/use'])]);
  });

  more(() => ({ system, tenant, joined, shows }));

  // These come last, and use tenants of their own, since their accounts would be findings for the tests above.
  describe('with accounts that are there already', () => {
    beforeAll(disconnect);
    describe('from observing to enforcing', () => takesOverAccounts(() => system, stack));
    describe('in hard cases', () => meetsHardCases(() => system));
    last(() => system);
  });
}
