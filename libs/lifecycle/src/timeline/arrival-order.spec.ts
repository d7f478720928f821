import fc from 'fast-check';
import { DAY, day, POLICIES, Scenario, START } from '../testing/scenario';

const SEEDED = { seed: 20261220, numRuns: 1500 };

const attributes = fc.record(
  {
    department: fc.constantFrom('Sales', 'Engineering', 'Finance', null),
    metadata: fc.option(
      fc.record(
        { a: fc.constantFrom(1, 2, null), b: fc.constantFrom(1, null) },
        { requiredKeys: [], noNullPrototype: true },
      ),
    ),
  },
  { requiredKeys: [], noNullPrototype: true },
);

// Few days, so that events often tie.
const event = fc.record({
  type: fc.constantFrom('joiner', 'mover', 'mover', 'leaver'),
  days: fc.integer({ min: -4, max: 4 }),
  attributes,
});

const numbered = (events) => events.map((each, index) => ({ ...each, id: `e${index}` }));
const shuffled = (events) => fc.shuffledSubarray(events, { minLength: events.length });

/** Each event arrives a few hours after the last, with timers firing in between; then all grace periods run out. */
function outcome(events, hoursApart) {
  const person = new Scenario();
  for (const [index, { type, date, days, attributes, id, replaces = null, timeZone = null }] of events.entries()) {
    person.at(day((index * hoursApart) / 24)).hr(type, date ?? day(days), attributes, { id, replaces, timeZone });
  }
  const { state, identity, held } = person.at(day(400));
  return state === null ? null : { state, attributes: identity.attributes, held };
}

function patched(target, patch) {
  if (patch === null || typeof patch !== 'object') return patch;
  const entries = Object.entries({
    ...target,
    ...Object.fromEntries(Object.entries(patch).map(([key, value]) => [key, patched(target?.[key], value)])),
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== null));
}

/** The rule of order, written out plainly. */
function expected(events) {
  if (!events.some(({ type }) => type === 'joiner')) return null;
  const rank = ({ type }) => ['leaver', 'joiner', 'mover'].indexOf(type);
  const ordered = events.toSorted((a, b) => a.days - b.days || rank(a) - rank(b) || a.id.localeCompare(b.id));
  const attributes = ordered.reduce((all, each) => patched(all, each.attributes), {});
  const active = ordered.findLast(({ type }) => type !== 'mover').type === 'joiner';
  const policy = POLICIES.find(({ conditions }) => conditions[0].value[0] === attributes.department);
  return {
    state: active ? 'active' : 'deactivated',
    attributes,
    held: active && policy ? policy.entitlement_ids.toSorted() : [],
  };
}

it('ends as the rule of order says, whatever the order and pace of arrival', () => {
  const arrivals = fc.array(event, { maxLength: 9 }).map(numbered).chain(shuffled);
  fc.assert(
    fc.property(arrivals, fc.constantFrom(0, 5, 40), (events, hoursApart) => {
      expect(outcome(events, hoursApart)).toEqual(expected(events));
    }),
    SEEDED,
  );
});

it('converges with bare dates, time zones, corrections and cancellations too', () => {
  const zone = fc.constantFrom(null, null, 'Pacific/Auckland', 'America/Los_Angeles');
  const rich = fc
    .tuple(event, fc.boolean(), zone, zone, fc.option(fc.nat(7), { freq: 2 }), fc.integer({ min: 0, max: 5 }))
    .map(([base, bare, timeZone, home, target, kind]) => ({
      ...base,
      timeZone,
      date: bare ? new Date(START + base.days * DAY).toISOString().slice(0, 10) : undefined,
      attributes: home ? { ...base.attributes, time_zone: home } : base.attributes,
      ...(target !== null && kind < 2 && { replaces: `e${target}`, type: kind === 0 ? 'cancel' : base.type }),
    }));
  const twoOrders = fc
    .array(rich, { maxLength: 8 })
    .map(numbered)
    .chain((events) => fc.tuple(shuffled(events), shuffled(events)));
  fc.assert(
    fc.property(twoOrders, ([one, other]) => {
      expect(outcome(one, 0)).toEqual(outcome(other, 17));
    }),
    SEEDED,
  );
});
