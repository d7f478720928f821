import { DEFAULT_MACHINE } from '@tenure/rules';
import { day, POLICIES, policy, Scenario } from '../testing/scenario';

const CUSTOM = [
  { name: 'Notice Period', access: 'keep', can_sign_in: true },
  { name: 'Sabbatical', access: 'pause', can_sign_in: true },
  { name: 'Contractor Expired', access: 'revoke', can_sign_in: false },
];
const states = [...DEFAULT_MACHINE.states, ...CUSTOM];
const machine = {
  states,
  transitions: states.flatMap((from) => states.map((to) => ({ from_state: from.name, to_state: to.name }))),
};
const whileActive = policy('trusted', [], ['vault'], 0, {
  conditions: [{ attribute: 'lifecycle_state', operator: 'equals', value: 'active' }],
});

const hired = () =>
  Object.assign(new Scenario([...POLICIES, whileActive]), { machine }).hr('joiner', day(-9), { department: 'Sales' });

it('keeps, pauses or revokes access as the state says, and lets policies test it', () => {
  const standing = (name) => {
    const { state, identity, held } = hired().became(name);
    return [state, identity.state, held, identity.signsInSince !== null];
  };
  expect(standing('notice period')).toEqual(['Notice Period', 'active', ['crm', 'mail'], true]);
  expect(standing('Sabbatical')).toEqual(['Sabbatical', 'suspended', ['crm', 'mail'], true]);
  expect(standing('Contractor Expired')).toEqual(['Contractor Expired', 'deactivated', [], false]);
  expect(hired().became('Notice Period').became('active').held).toEqual(['crm', 'mail', 'vault']);
});

it('does not let an attribute stand in for the state', () => {
  expect(hired().became('Notice Period').moved({ lifecycle_state: 'active' }).held).toEqual(['crm', 'mail']);
});

it('is a leaver only where employment ends, and a joiner where it begins', () => {
  const person = hired().became('Contractor Expired').became('deactivated').became('Sabbatical');
  expect([person.lifecycleEvents, person.state, person.identity.state]).toEqual([
    ['joiner', 'leaver', 'mover', 'joiner'],
    'Sabbatical',
    'suspended',
  ]);
});

it("stays through a feed's movers and repeats, and ends with its leaver", () => {
  const person = hired().became('Notice Period').hr('mover', null, { floor: 2 }).hr('joiner');
  expect(person.state).toBe('Notice Period');
  expect([person.hr('leaver').state, person.hr('joiner').state]).toEqual(['deactivated', 'active']);
});

it('gives every leaver an actor, a reason and a category', () => {
  const last = ({ last: { events } }) => [
    events[0].data.actor.type,
    events[0].personal.reason,
    events[0].data.category,
  ];
  expect(last(hired().became('deactivated'))).toEqual(['user', 'admin_manual', 'admin_manual']);
  expect(last(hired().hr('leaver'))).toEqual(['feed', 'hr_feed', 'hr_feed']);
  expect(last(hired().hr('leaver', day(1), {}, { reason: 'Retired' }).at(day(1)))).toEqual([
    'feed',
    'Retired',
    'hr_feed',
  ]);
  expect(last(hired().as({ type: 'transition', target: 'deactivated', reason: 'user_requested' }))).toEqual([
    'user',
    'user_requested',
    'user_requested',
  ]);
});
