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

it('rehires no leaver by a planned return that was edited after they left', () => {
  const person = scheduled(scheduled(inSales(), 'suspended', 1), 'active', 9);
  const { scheduleId } = person.last.outcome;
  person.at(day(2)).hr('leaver', day(2));
  expect(() => person.as({ type: 'reschedule', scheduleId, at: Date.parse(day(10)) })).toThrow('rehires nobody');
  expect(person.at(day(30)).state).toBe('deactivated');
});

it('refuses to plan a return for after a leaver that HR has announced', () => {
  expect(() => scheduled(inSales().became('suspended').hr('leaver', day(2)), 'active', 9)).toThrow('rehires nobody');
});

it('does not rehire by an old plan someone who has come back and left again', () => {
  const person = scheduled(inSales().became('deactivated'), 'active', 9).became('active').became('deactivated');
  expect([person.at(day(10)).state, endings(person)]).toEqual(['deactivated', ['failed']]);
});

it('keeps an end date that passed while a mistaken deactivation stood', () => {
  const person = scheduled(inSales(), 'deactivated', 5);
  person.operationId = 'mistake';
  person.became('deactivated').operationId = null;
  expect(person.at(day(6)).as({ type: 'undo', operationId: 'mistake' }).state).toBe('deactivated');
});

it('does not deactivate for inactivity someone who has come back to work since the warning', () => {
  const person = inSales().as({ type: 'set-deadline', origin: 'inactivity', at: Date.parse(day(7)) });
  expect(person.at(day(1)).became('deactivated').at(day(2)).became('active').at(day(8)).state).toBe('active');
});

it('takes back at once the access that an undone change of attributes gave', () => {
  const person = inSales();
  person.operationId = 'mistake';
  person.moved({ department: 'Engineering' }).operationId = null;
  expect(person.as({ type: 'undo', operationId: 'mistake' }).held).toEqual(['crm', 'mail']);
});
