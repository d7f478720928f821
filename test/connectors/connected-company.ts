import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';

/** Gives each test a new tenant whose Sales department gets `app/use`, and a new system that is not connected yet. */
export function companyWith(System) {
  const stack = suiteStack();
  return companyAt(() => new System().start(stack));
}

/** The same, with whatever system the function gives. It may be one that the tests share. */
export function companyAt(systemFor) {
  const company = {
    connect: (more) => company.tenant.connect('app', company.system, more),

    async joined(details = {}, attributes = {}) {
      const user = await company.tenant.user({ department: 'Sales', ...attributes }, details);
      await company.tenant.delivered(user);
      return user;
    },

    /** The leaver's one step, once it is verified. */
    async left(user) {
      await company.tenant.become(user, 'deactivated');
      return (await company.tenant.verified(user)).steps[0];
    },

    /** The leaver's one step, once it has this status. */
    stepOf: (user, status) =>
      eventually(async () => {
        const { steps } = await company.tenant.offboarding(user);
        expect(steps).toMatchObject([{ status }]);
        return steps[0];
      }),

    async adopt({ id }) {
      expect((await company.tenant.reconcile({ id })).status).toBe('completed');
      const { id: operation } = await company.tenant.post(`/connectors/${id}/adopt`);
      expect((await company.tenant.finished(operation)).status).toBe('completed');
    },

    holds: (user, names) => eventually(async () => expect((await company.tenant.held(user)).sort()).toEqual(names)),

    shows: (name, expected) =>
      eventually(async () => expect(await company.system.account(name)).toMatchObject(expected)),

    /** The calls with this method whose path matches. */
    sent: (method, path) => company.system.calls.filter((call) => call.method === method && path.test(call.path)),
  };

  beforeEach(async () => {
    company.tenant = await Tenant.provision(embedded.url);
    company.system = await systemFor();
    await company.tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
  });

  afterEach(async () => {
    for (const { id } of await company.tenant.all('/connectors'))
      await company.tenant.send('DELETE', `/connectors/${id}`);
  });

  return company;
}
