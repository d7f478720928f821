import { day, Scenario } from '../testing/scenario';
import { ABSENT_REASON } from './statement';

const sales = { attributes: { department: 'Sales' } };
const listed = (more = {}) => new Scenario().stated('present', { ...sales, ...more });
const DIRECTORY = { archive: true, rehire: 'own' };

describe('a statement', () => {
  it('that repeats itself records nothing', () => {
    const row = { ...sales, start: '2020-01-01', end: '2030-01-01', profile: { email: 'a@example.com' } };
    const person = listed(row).stated('present', row);
    expect([person.last.events, person.held]).toEqual([[], ['crm', 'mail']]);
  });

  it("undoes no admin's change by repeating itself, and removes only what it gave", () => {
    const person = listed().moved({ department: 'Finance', desk: '7' });
    person.stated('present', { attributes: { department: 'Sales', desk: null } });
    expect(person.identity.attributes).toEqual({ department: 'Finance', desk: '7' });
    expect(person.stated('present', { attributes: { department: null } }).identity.attributes).toEqual({ desk: '7' });
  });

  it.each(['suspended', 'deactivated'])('leaves someone %s by an admin so', (state) => {
    expect(listed().became(state).stated('present', sales).state).toBe(state);
  });

  it('never gives access to someone who has gone already', () => {
    for (const person of [new Scenario().stated('gone', sales), listed({ start: '2020-01-01', end: '2021-01-01' })]) {
      expect([person.state, person.actions]).toEqual(['deactivated', []]);
    }
  });

  it('takes back its own leaver, with birthright access alone', () => {
    expect(listed().granted('vault').stated('absent').stated('present', sales).held).toEqual(['crm', 'mail']);
  });

  it('that gives no status takes back an absence and nothing else', () => {
    const after = (standing) =>
      listed()
        .stated(standing, { reason: standing === 'absent' ? ABSENT_REASON : null })
        .stated('listed').state;
    expect(['absent', 'gone', 'paused'].map(after)).toEqual(['active', 'deactivated', 'suspended']);
  });

  it('takes back no leaver that came as an event', () => {
    expect(listed().hr('leaver', null, {}, { source: 'roster' }).stated('present', sales).state).toBe('deactivated');
    expect(listed().stated('gone').hr('leaver', day(-3)).stated('present', sales).state).toBe('deactivated');
  });

  it('does not end, by repeating itself, an employment that another source began', () => {
    const person = listed().stated('gone').at(day(2)).hr('joiner', day(1));
    expect(person.stated('gone').state).toBe('active');
    expect(person.stated('gone', {}, { insists: true }).state).toBe('deactivated');
  });

  it('hires again someone whose import was undone', () => {
    const person = Object.assign(new Scenario(), { operationId: 'import' }).stated('present', sales);
    Object.assign(person, { operationId: null }).as({ type: 'undo', operationId: 'import' });
    expect([person.state, person.stated('present', sales).held]).toEqual(['deactivated', ['crm', 'mail']]);
  });
});

describe('a hire date', () => {
  it('that is put off reschedules the joiner, with what has changed meanwhile', () => {
    const person = listed({ start: '2027-02-01' }).stated('present', {
      start: '2027-02-15',
      attributes: { department: 'Finance' },
    });
    expect([person.at('2027-02-14').state, person.at('2027-02-15').held]).toEqual(['pending', ['ledger']]);
    expect(person.lifecycleEvents).not.toContain('leaver');
  });

  it('in the future takes nothing from someone of long standing', () => {
    const person = listed({ start: '2020-01-01' }).stated('present', { start: '2028-01-01' });
    expect([person.state, person.last.outcome.warnings]).toEqual(['active', [expect.stringContaining('ignored')]]);
  });

  it('after the last termination is a rehire', () => {
    const person = listed({ start: '2020-01-01', end: '2021-01-01' }).stated('present', {
      start: '2027-02-01',
      end: '2021-01-01',
    });
    expect([person.state, person.at('2027-02-01').state]).toEqual(['deactivated', 'active']);
  });

  it('is withdrawn for someone who is dropped before they start', () => {
    const person = listed({ start: '2027-02-01' }).stated('absent').at('2027-02-02');
    expect([person.state, person.stated('gone', { start: '2027-02-01' }).last.events]).toEqual(['deactivated', []]);
  });
});

describe('a termination date', () => {
  it('counts to the end of its day, whatever the status', () => {
    const person = listed().stated('gone', { end: '2027-01-10' });
    expect([person.at('2027-01-10T23:59:59Z').state, person.at('2027-01-11').state]).toEqual(['active', 'deactivated']);
  });

  it('can be moved and withdrawn, and a file without the column leaves it', () => {
    const ending = () => listed({ end: '2027-01-10' });
    expect(ending().stated('present', { end: '2027-03-01' }).at('2027-02-01').state).toBe('active');
    expect(ending().stated('present', { end: null }).at('2028-01-01').state).toBe('active');
    expect(ending().stated('present').at('2027-02-01').stated('present').state).toBe('deactivated');
  });

  it('counts again after it was cleared', () => {
    const person = listed({ end: '2026-12-01' }).stated('present', { end: null });
    expect([person.state, person.stated('present', { end: '2026-12-01' }).state]).toEqual(['active', 'deactivated']);
  });
});

describe('a suspension', () => {
  it("ends when the feed says so, unless it is an admin's", () => {
    const person = listed().stated('paused');
    expect([person.state, person.stated('present').state]).toEqual(['suspended', 'active']);
    expect(listed().became('suspended').stated('paused').stated('present').state).toBe('suspended');
  });
});

describe('a directory', () => {
  const archived = (person) => person.stated('gone', {}, DIRECTORY);

  it('unarchives whom it archived itself', () => {
    const person = archived(listed());
    expect([person.state, person.stated('present', {}, DIRECTORY).state]).toEqual(['archived', 'active']);
  });

  it('unarchives nobody whom an admin or HR has let go too', () => {
    for (const person of [archived(listed().became('deactivated')), archived(listed()).hr('leaver', day(-3))]) {
      expect(person.stated('present', {}, DIRECTORY).state).toBe('archived');
    }
  });
});

describe('a rehire', () => {
  const left = { start: '2020-01-06', end: '2025-06-30' };

  it.each(['2026-01-06', '2027-03-01'])('on %s can be taken back', (start) => {
    expect(
      new Scenario().stated('gone', left).stated('present', { start, end: null }).stated('gone', left).at('2027-04-01')
        .state,
    ).toBe('deactivated');
  });

  it('is off for someone who is absent before it', () => {
    expect(
      listed(left)
        .stated('present', { ...left, start: '2027-03-01' })
        .stated('absent')
        .at('2027-04-01').state,
    ).toBe('deactivated');
  });

  it('may come with the termination before it', () => {
    const person = listed({ start: '2020-01-06' }).stated('gone', { start: '2027-03-01', end: '2026-12-01' });
    expect([person.state, person.at('2027-03-01').state]).toEqual(['deactivated', 'active']);
  });

  it('is what an end that is put off too late amounts to, and undoes no event', () => {
    const later = { end: '2028-06-30' };
    expect(listed({ end: '2027-01-05' }).granted('vault').at('2027-01-09').stated('present', later).held).toEqual([
      'crm',
      'mail',
    ]);
    expect(listed().hr('leaver', '2026-12-01', {}, { source: 'roster' }).stated('present', later).state).toBe(
      'deactivated',
    );
  });

  it('waits until each feed that said "gone" has taken that back', () => {
    const scim = [{ feed: 'scim' }, { insists: true }];
    const person = listed()
      .stated('gone')
      .stated('gone', ...scim)
      .stated('present');
    expect([person.state, person.stated('present', ...scim).state]).toEqual(['deactivated', 'active']);
  });

  it("by another source ends the first one's say", () => {
    const person = listed().stated('absent').at(day(2)).hr('joiner', day(1));
    expect([person.events.at(-1).data.feeds, person.stated('absent').state]).toEqual([['hr'], 'active']);
  });
});

it("lets SCIM stop another feed's future joiner, and take that back", () => {
  const scim = [{ feed: 'scim' }, { insists: true }];
  const stopped = () => listed({ start: '2027-02-01' }).stated('gone', ...scim);
  expect(stopped().stated('present', { start: '2027-02-01' }).at('2027-03-01').state).toBe('deactivated');
  const resumed = stopped().stated('present', ...scim);
  expect([resumed.state, resumed.at('2027-03-01').held]).toEqual(['pending', ['crm', 'mail']]);
});
