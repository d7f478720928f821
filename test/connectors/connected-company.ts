import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded, suiteStack } from '../servers';

/** Gives each test a new tenant whose Sales department gets `app/use`, and a new system that is not connected yet. */
export function companyWith(System) {
  const stack = suiteStack();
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

    shows: (name, expected) =>
      eventually(async () => expect(await company.system.account(name)).toMatchObject(expected)),

    /** The calls with this method whose path matches. */
    sent: (method, path) => company.system.calls.filter((call) => call.method === method && path.test(call.path)),
  };

  beforeEach(async () => {
    company.tenant = await Tenant.provision(embedded.url);
    company.system = await new System().start(stack);
    await company.tenant.policy('Sales', { department: 'Sales' }, ['app/use'], { grace_period_days: 0 });
  });

  afterEach(async () => {
    for (const { id } of await company.tenant.all('/connectors'))
      await company.tenant.send('DELETE', `/connectors/${id}`);
  });

  return company;
}
