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

describe('a joiner that found the person employed', () => {
  it.each([
    ['a feed repeats it', () => new Scenario().hr('joiner', null, SALES).hr('joiner', null, SALES)],
    ['an admin made the user first', () => new Scenario().created(SALES).hr('joiner', null, SALES)],
    [
      'an admin triggers it',
      () =>
        new Scenario()
          .created({})
          .as({ type: 'trigger-event', event: { eventType: 'joiner', channel: 'api', attributes: SALES } }),
    ],
    [
      'an earlier one was cancelled',
      () =>
        new Scenario()
          .hr('joiner', day(9), SALES, { id: 'j' })
          .hr('cancel', null, {}, { replaces: 'j' })
          .hr('joiner', null, SALES),
    ],
  ])('is no rehire after a back-dated leaver, when %s', (_, start) => {
    const person = start();
    expect([person.held, person.last.events[0].data.snapshot]).toEqual([['crm', 'mail'], null]);
    expect([person.hr('leaver', day(-2)).state, person.held]).toEqual(['deactivated', []]);
  });
});

describe('a correction', () => {
  it.each(['suspended', 'deactivated'])('of the joiner leaves someone %s by an admin so', (state) => {
    const corrected = (effectiveAt, occurredAt) =>
      hired()
        .granted('vault')
        .became(state)
        .at(day(1))
        .hr('joiner', effectiveAt, SALES, { replaces: 'hire', occurredAt })
        .at(day(30));
    expect([corrected(null, day(1)).state, corrected(day(5), null).state]).toEqual([state, state]);
    expect(corrected(day(5), null).became('active').held.includes('vault')).toBe(state === 'suspended');
  });

  it('gives way to one of the same event that occurred later', () => {
    const person = hired()
      .hr('leaver', day(9), {}, { id: 'out' })
      .hr('leaver', day(60), {}, { replaces: 'out', occurredAt: day(-1) });
    expect(person.hr('leaver', day(-1), {}, { replaces: 'out', occurredAt: day(-2) }).status).toBe('superseded');
    expect([person.state, person.wakeAt]).toEqual(['active', day(60)]);
  });

  it('warns when it removes the only joiner, or has no date of its own', () => {
    expect(hired().hr('mover', day(-100), SALES, { replaces: 'hire' }).last.outcome.warnings).toEqual([
      expect.stringContaining('only joiner'),
    ]);
    expect(
      hired().hr('leaver', day(30), {}, { id: 'out' }).hr('leaver', null, {}, { replaces: 'out' }).last.outcome
        .warnings,
    ).toEqual([expect.stringContaining('no date')]);
  });
});

it.each([
  ['made by hand', () => new Scenario().created(SALES).became('deactivated').hr('joiner', null, SALES)],
  ['let in early', () => new Scenario().hr('joiner', day(9), SALES).became('active').became('deactivated')],
  [
    'who never came',
    () =>
      new Scenario()
        .hr('joiner', day(9), SALES, { id: 'j' })
        .became('deactivated')
        .hr('joiner', day(20), SALES, { replaces: 'j' }),
  ],
  ['with a rehire ahead', () => hired().hr('leaver', day(3)).hr('joiner', day(9)).became('deactivated')],
])("keeps an admin's deactivation of someone %s", (_, deactivated) => {
  expect(deactivated().at(day(30)).state).toBe('deactivated');
});

it('says so when it does not act on a joiner', () => {
  const person = hired().became('deactivated').hr('joiner', null, SALES);
  expect(person.last.outcome).toMatchObject({
    status: 'superseded',
    eventType: null,
    warnings: [expect.stringContaining('admin')],
  });
});

it("applies an event without an email address that is someone else's, and takes it at the next event once it is free", () => {
  const person = hired();
  person.takenEmails = ['taken@example.com'];
  person.hr('mover', null, { email: 'taken@example.com', floor: 2 });
  expect(person.last.outcome).toMatchObject({ status: 'applied', warnings: [expect.stringContaining('someone else')] });
  expect(person.identity).toMatchObject({ profile: { email: null }, attributes: { floor: 2 } });
  person.takenEmails = [];
  expect(person.hr('mover').identity.profile.email).toBe('taken@example.com');
});

it('bounds what patches add up to, but not at the price of a leaver', () => {
  const large = (name) => ({ [name]: 'x'.repeat(60_000) });
  const person = hired().hr('mover', day(5), large('a')).moved(large('b'));
  expect(() => person.hr('mover', null, large('c'))).toThrow('128 KiB');
  expect(() => person.moved(large('c'))).toThrow('128 KiB');
  expect(person.hr('leaver', null, large('c')).state).toBe('deactivated');
});
