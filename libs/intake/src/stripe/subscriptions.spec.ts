import fc from 'fast-check';
import Stripe from 'stripe';
import { verifySignature } from './stripe-signature';
import { lapsedAt, merged } from './subscriptions';

const said = (status, heardAt) => ({ status, heardAt, endedAt: heardAt });
const lapse = (...subscriptions) => lapsedAt(subscriptions.map((events) => events.reduce(merged, undefined)));

it("lapses when the customer's last subscription has ended", () => {
  expect(lapse([said('active', 1), said('canceled', 2)])).toBe(2);
  expect(lapse([said('canceled', 2)], [said('past_due', 1)])).toBeNull();
  expect(lapse([said('canceled', 2)], [said('incomplete', 3)])).toBe(2);
  expect(lapse([said('incomplete_expired', 1)])).toBeNull();
  expect(lapse([said('unpaid', 1), said('unpaid', 5)])).toBe(1);
  expect(lapse([said('unpaid', 1), said('active', 5)])).toBeNull();
  expect(lapse([said('paused', 1), said('canceled', 5)])).toBe(1);
  expect(lapse([said('unpaid', 1), said('active', 3), said('canceled', 5)])).toBe(5);
});

it('decides whether it has lapsed alike in any order of delivery', () => {
  const events = fc.array(fc.tuple(fc.constantFrom('active', 'past_due', 'unpaid', 'paused', 'canceled'), fc.nat(4)), {
    minLength: 1,
    maxLength: 6,
  });
  const orders = events
    .map((list) => list.map((event) => said(...event)))
    .chain((list) => fc.tuple(fc.constant(list), fc.shuffledSubarray(list, { minLength: list.length })));
  fc.assert(
    fc.property(orders, ([one, other]) => (lapse(one) === null) === (lapse(other) === null)),
    { seed: 3, numRuns: 500 },
  );
});

it("accepts what Stripe's own library signs, among other signatures, and nothing else", () => {
  const [payload, secret, timestamp] = ['{"note":"é"}', 'whsec_made_up_secret', 1_800_000_000];
  const header = Stripe.webhooks.generateTestHeaderString({ payload, secret, timestamp });
  const check =
    (given, body = payload, seconds = 0) =>
    () =>
      verifySignature(given, Buffer.from(body), secret, (timestamp + seconds) * 1000);
  expect(check(header.replace(',', `,v1=${'0'.repeat(64)},v0=old,`), payload, 300)).not.toThrow();
  expect(check(header, `${payload} `)).toThrow('does not match');
  expect(check(header.replace('v1', 'v0'))).toThrow('does not match');
  expect(check('')).toThrow('does not match');
  expect(check(header, payload, 301)).toThrow('five minutes');
});
