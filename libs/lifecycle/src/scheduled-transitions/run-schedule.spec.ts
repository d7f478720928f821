import { day, Scenario } from '../testing/scenario';

const inSales = () => new Scenario().created({ department: 'Sales' });
const scheduled = (person, target, days) =>
  person.as({ type: 'schedule', target, at: Date.parse(day(days)), reason: 'planned' });
const endings = (person) =>
  person.events.flatMap(({ data }) =>
    data.schedule && data.schedule.status !== 'pending' ? data.schedule.status : [],
  );

it('does all that the manual transition does, at its instant and in the name of whoever set it', () => {
  const person = scheduled(inSales().granted('vault'), 'deactivated', 5);
  expect(person.at(day(4.99)).state).toBe('active');
  expect(person.at(day(9)).actions).toEqual(['revoke crm', 'revoke mail', 'revoke vault']);
  expect(person.last.events).toMatchObject([
    {
      type: 'identity.left',
      data: {
        channel: 'schedule',
        actor: { id: 'admin' },
        effectiveAt: Date.parse(day(5)),
        snapshot: { type: 'PreLeaver' },
      },
      personal: { reason: 'planned' },
    },
  ]);
});

it('fails visibly when it is no longer allowed', () => {
  const person = scheduled(inSales(), 'suspended', 5).became('deactivated').at(day(5));
  expect(person.last.events).toMatchObject([
    { data: { schedule: { status: 'failed', error: expect.stringContaining('is deactivated') } } },
  ]);
  expect([person.state, person.wakeAt]).toEqual(['deactivated', null]);
});

it('is checked against the person as they will be by then', () => {
  expect(() => scheduled(inSales(), 'active', 9)).toThrow('can become suspended or deactivated');
  expect(() => scheduled(inSales().hr('leaver', day(2)), 'suspended', 9)).toThrow('is deactivated');
  expect(() => scheduled(inSales(), 'suspended', 0)).toThrow('must be in the future');
  const person = scheduled(scheduled(inSales(), 'suspended', 5), 'active', 9);
  expect([person.state, person.at(day(5)).state, person.at(day(9)).state]).toEqual(['active', 'suspended', 'active']);
});

it('takes its turn among HR events after downtime, and a planned return rehires no leaver', () => {
  const person = scheduled(scheduled(inSales(), 'suspended', 1), 'active', 3)
    .hr('leaver', day(2))
    .at(day(30));
  expect([person.state, endings(person)]).toEqual(['deactivated', ['executed', 'failed']]);
});

it('rehires someone if that is what was planned', () => {
  expect(scheduled(inSales().became('deactivated'), 'active', 3).at(day(3)).held).toEqual(['crm', 'mail']);
});

it("keeps one deadline for each of Tenure's own rules, and drops it quietly for someone who has left", () => {
  const deadline = (person, days) =>
    person.as({ type: 'set-deadline', origin: 'subscription', at: days && Date.parse(day(days)) });
  expect(deadline(deadline(inSales(), 30), 40).at(day(35)).state).toBe('active');
  expect(deadline(deadline(inSales(), 30), null).at(day(35)).state).toBe('active');
  expect(deadline(inSales(), -1).at(day(0)).last.events[0].data.category).toBe('subscription_cancelled');
  expect(endings(deadline(inSales(), 30).became('deactivated').at(day(35)))).toEqual(['cancelled']);
});
