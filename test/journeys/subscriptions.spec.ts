import { Api, eventually, Tenant } from '@tenure/platform/testing';
import Stripe from 'stripe';
import { DAY, onEachBus } from '../servers';

const SECRET = 'whsec_a_made_up_signing_secret';

onEachBus('a subscription that ends', ({ shared }) => {
  let tenant, path, people;
  const now = Math.floor(Date.now() / 1000);
  const event = (id, type, object, created = now) => ({
    id,
    type: `customer.subscription.${type}`,
    created,
    data: { object: { id: 'sub_1', customer: 'cus_1', ...object } },
  });
  const deliver = async (body, secret = SECRET) => {
    const payload = JSON.stringify(body, null, 2);
    const response = await new Api(shared.url).call('POST', path, payload, {
      'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret }),
    });
    return response.body.status;
  };
  const deadlines = async () =>
    (await tenant.all('/governance/lifecycle/scheduled?status=pending')).map(({ scheduled_at }) =>
      Date.parse(scheduled_at),
    );
  const ended = event('evt_end', 'deleted', { status: 'canceled', canceled_at: now - 20 * 86_400, ended_at: now });

  beforeEach(async () => {
    tenant = await Tenant.provision(shared.url);
    const integration = await tenant.send('PUT', '/integrations/stripe', { webhook_secret: SECRET });
    expect(JSON.stringify(integration)).not.toContain(SECRET);
    path = integration.webhook_path;
    people = await tenant.people(2, { stripe_customer_id: 'cus_1' });
    await tenant.people(1, { stripe_customer_id: 'cus_2' }, 'other');
  });

  it("starts 30 days of grace for the customer's people, once, and only with Stripe's signature", async () => {
    expect([
      await deliver(ended, 'whsec_another_secret'),
      await deliver({ id: 'evt_0', type: 'invoice.paid' }),
      await deadlines(),
    ]).toEqual([400, 'ignored', []]);
    expect([await deliver(ended), await deadlines()]).toEqual(['applied', Array(2).fill(now * 1000 + 30 * DAY)]);
    const [spared] = await tenant.all(`/governance/lifecycle/scheduled?object_id=${people[0].id}`);
    await tenant.post(`/governance/lifecycle/scheduled/${spared.id}/cancel`);
    expect(await deliver(ended)).toBe('duplicate');
    await deliver(event('evt_late', 'updated', { status: 'active' }, now + 1));
    expect(await deadlines()).toHaveLength(1);
  });

  it.each([
    ['in order', (end, again) => deliver(end).then(() => deliver(again))],
    ['out of order', (end, again) => deliver(again).then(() => deliver(end))],
    ['at once', (end, again) => Promise.all([deliver(end), deliver(again)])],
  ])('costs nobody access if they subscribe again, heard %s', async (_, send) => {
    await send(ended, event('evt_again', 'created', { id: 'sub_2', status: 'active' }, now + 60));
    expect(await deadlines()).toEqual([]);
  });

  it('starts the grace when a trial ends as paused, and stops it when that is resumed', async () => {
    await deliver(event('evt_trial', 'created', { status: 'trialing' }, now - 60));
    await deliver(
      event('evt_uncollected', 'updated', { status: 'trialing', pause_collection: { behavior: 'void' } }, now - 30),
    );
    expect(await deadlines()).toEqual([]);
    await deliver(event('evt_paused', 'paused', { status: 'paused', trial_end: now, ended_at: null }));
    expect(await deadlines()).toEqual(Array(2).fill(now * 1000 + 30 * DAY));
    await deliver(event('evt_resumed', 'resumed', { status: 'active' }, now + 60));
    expect(await deadlines()).toEqual([]);
  });

  it('spares someone who has moved to another customer', async () => {
    await deliver(ended);
    await tenant.move(people[0], { stripe_customer_id: 'cus_2' });
    await tenant.move(people[1], { floor: 2 });
    await eventually(async () =>
      expect(await tenant.all('/governance/lifecycle/scheduled?status=pending')).toMatchObject([
        { object_id: people[1].id },
      ]),
    );
  });

  it('deactivates them when the grace has run out', async () => {
    await deliver(
      event('evt_old', 'deleted', { status: 'canceled', ended_at: Math.floor(Date.now() / 1000) - 30 * 86_400 + 2 }),
    );
    await eventually(async () =>
      expect(await tenant.all('/governance/lifecycle-events?reason_category=subscription_cancelled')).toMatchObject(
        Array(2).fill({
          event_type: 'leaver',
          reason: 'subscription_cancelled',
          actor: { type: 'feed', id: 'stripe' },
        }),
      ),
    );
    expect(await tenant.total('/users?state=active')).toBe(2);
  });
});
