import { day, Scenario } from '../testing/scenario';

const SALES = { department: 'Sales' };
const hired = () => new Scenario().hr('joiner', day(-100), SALES, { id: 'hire' });

describe('late and early arrivals', () => {
  it('leave a leaver deactivated', () => {
    const person = hired().hr('leaver', day(-5));
    expect(person.hr('joiner', day(-20), SALES).status).toBe('superseded');
    expect(person.hr('mover', day(-10), { department: 'Finance' }).status).toBe('applied');
    expect([person.state, person.held]).toEqual(['deactivated', []]);
  });

  it('fill in only what no later event has set', () => {
    const person = hired()
      .hr('mover', day(-1), { department: 'Finance' })
      .hr('mover', day(-2), { department: 'Engineering', floor: 3 });
    expect(person.identity.attributes).toEqual({ department: 'Finance', floor: 3 });
  });

  it('wait for their joiner, and never give a leaver access in between', () => {
    const person = new Scenario();
    expect(person.hr('leaver', day(-1)).status).toBe('waiting');
    expect(person.hr('mover', day(-2), { department: 'Finance' }).status).toBe('waiting');
    expect(person.hr('joiner', day(-3), SALES).actions).toEqual([]);
    expect([person.state, person.identity.attributes]).toEqual(['deactivated', { department: 'Finance' }]);
    expect(person.lifecycleEvents).toEqual(['joiner', 'mover', 'leaver']);
  });

  it('end the access of someone made today with no start date', () => {
    expect(new Scenario().created(SALES).hr('leaver', day(-6)).state).toBe('deactivated');
    expect(new Scenario().hr('joiner', null, SALES).hr('leaver', day(-6)).state).toBe('deactivated');
  });

  it('count in the order of receipt when they have no date, also within one millisecond', () => {
    expect(hired().hr('joiner').hr('leaver').state).toBe('deactivated');
    expect(hired().hr('leaver').hr('joiner').state).toBe('active');
  });

  it('break a tie by occurred_at, then source, then id', () => {
    const tie = (...details) =>
      details.reduce((person, more, n) => person.hr('mover', day(-1), { n }, more), hired()).identity.attributes.n;
    expect(tie({ occurredAt: day(-2), id: 'a' }, { occurredAt: day(-3), id: 'b' })).toBe(0);
    expect(tie({ source: 'z', id: 'a' }, { source: 'y', id: 'b' })).toBe(0);
    expect(tie({ id: 'b' }, { id: 'a' })).toBe(0);
  });
});

describe('dates', () => {
  it("end a leaver's last day in the event's zone, else the person's, else the tenant's", () => {
    const end = (attributes, timeZone) =>
      new Scenario(undefined, 'America/New_York')
        .hr('joiner', day(-9), attributes)
        .hr('leaver', '2027-05-14', {}, { timeZone }).wakeAt;
    expect(end({ time_zone: 'Europe/London' }, 'Australia/Melbourne')).toBe('2027-05-14T14:00:00.000Z');
    expect(end({ time_zone: 'Europe/London' }, null)).toBe('2027-05-14T23:00:00.000Z');
    expect(end({}, null)).toBe('2027-05-15T04:00:00.000Z');
  });

  it("take the person's zone from a joiner that arrives later", () => {
    expect(
      new Scenario().hr('leaver', '2027-05-14').hr('joiner', day(-9), { time_zone: 'Australia/Melbourne' }).wakeAt,
    ).toBe('2027-05-14T14:00:00.000Z');
  });

  it('apply three future moves each on its day', () => {
    const person = hired();
    for (const date of ['10', '05', '08'])
      expect(person.hr('mover', `2027-01-${date}`, { desk: date }).status).toBe('scheduled');
    const desks = ['04T23:59:59', '05T00:00:00', '08T00:00:00', '10T00:00:00'].map(
      (time) => person.at(`2027-01-${time}Z`).identity.attributes.desk,
    );
    expect(desks).toEqual([undefined, '05', '08', '10']);
  });

  it('give each event that fell due during downtime its own lifecycle event', () => {
    const person = hired()
      .granted('vault')
      .hr('leaver', day(1))
      .hr('joiner', day(2))
      .hr('mover', day(3), { department: 'Finance' })
      .at(day(30));
    expect(person.lifecycleEvents).toEqual(['joiner', 'leaver', 'joiner', 'mover']);
    expect(person.held).toEqual(['ledger']);
  });

  it('keep a future joiner pending, with what an admin corrects meanwhile', () => {
    const person = new Scenario().hr('joiner', day(10), SALES);
    expect([person.status, person.state, person.held, person.lifecycleEvents]).toEqual([
      'scheduled',
      'pending',
      [],
      [],
    ]);
    expect(person.moved({ department: 'Finance' }).at(day(10)).held).toEqual(['ledger']);
  });

  it('reschedule a corrected start date, and terminate nobody', () => {
    const person = hired().hr('joiner', day(15), SALES, { replaces: 'hire' });
    expect([person.state, person.held, person.wakeAt]).toEqual(['pending', [], day(15)]);
    expect(person.at(day(15)).state).toBe('active');
    expect(person.lifecycleEvents).not.toContain('leaver');
  });

  it('treat a leaver and a joiner at one instant as unbroken employment', () => {
    const person = hired().granted('vault').hr('leaver', '2027-01-04').hr('joiner', '2027-01-05').at(day(9));
    expect([person.state, person.held, person.actions]).toEqual(['active', ['crm', 'mail', 'vault'], []]);
  });
});

describe("an admin's decision", () => {
  it.each(['suspended', 'deactivated'])('to have someone %s is not undone by a feed that repeats itself', (state) => {
    const person = hired().became(state).at(day(1));
    person
      .hr('joiner', day(-100), SALES)
      .hr('joiner', null, SALES)
      .hr('joiner', null, SALES, { occurredAt: day(1) })
      .hr('mover', null, SALES);
    expect(person.state).toBe(state);
  });

  it('gives way to a rehire, also from the archive', () => {
    const archived = () => hired().became('deactivated').became('archived').at(day(2));
    expect(archived().hr('joiner', day(1)).state).toBe('active');
    expect(archived().hr('leaver').hr('joiner').state).toBe('active');
    expect(archived().hr('joiner', day(-1)).state).toBe('archived');
  });

  it('to resume does not outweigh a back-dated leaver', () => {
    expect(hired().became('suspended').became('active').hr('leaver', day(-3)).state).toBe('deactivated');
  });

  it('to deactivate someone yet to start holds on their start date', () => {
    const person = new Scenario()
      .hr('joiner', day(10), SALES)
      .became('deactivated')
      .hr('joiner', day(10), SALES)
      .at(day(11));
    expect([person.state, person.held]).toEqual(['deactivated', []]);
  });

  it('to let someone start early gives them the access of their joiner', () => {
    expect(new Scenario().hr('joiner', day(10), SALES).became('active').held).toEqual(['crm', 'mail']);
  });
});

it("applies an event without an email address that is someone else's, and does not take it once it is free", () => {
  const person = hired();
  person.takenEmails = ['taken@example.com'];
  person.hr('mover', null, { email: 'taken@example.com', floor: 2 });
  expect(person.last.outcome).toMatchObject({ status: 'applied', warnings: [expect.stringContaining('someone else')] });
  person.takenEmails = [];
  expect(person.hr('mover').identity).toMatchObject({ profile: { email: null }, attributes: { floor: 2 } });
});
