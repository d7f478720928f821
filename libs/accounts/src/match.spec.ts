import fc from 'fast-check';
import { observe } from './account';
import { match } from './match';
import { account, adas, AFTER, people, person } from './testing/fixtures';

const [ada, ben] = [person('ada', { fullNames: ['Ada van der Müller'] }), person('ben')];
const everyone = people([ada, ben]);

const linkedTo = (userId, matchedBy) => ({ match: 'linked', userId, matchedBy, candidates: [] });
const suggested = (reasonsOf) => ({
  match: 'suggested',
  userId: null,
  candidates: Object.entries(reasonsOf).map(([userId, reasons]) => ({ userId, reasons })),
});
const UNMATCHED = { match: 'unmatched', userId: null, candidates: [] };

describe('an account that is new', () => {
  it.each([
    ['its employee number', { employeeNumber: ' e-ADA ' }, 'employee_number'],
    ['any of its addresses', { addresses: ['desk@example.org', 'Ada@Example.com'] }, 'email'],
    ['a name that is an address', { name: 'ADA@example.com' }, 'name'],
    ['a name that is an id', { name: 'e-ada' }, 'name'],
    ["an externalId that is someone's id", { externalId: 'E-ada' }, 'external_id'],
    ["its address, where its externalId is nobody's", { externalId: '00u7', addresses: ['ada@example.com'] }, 'email'],
    ['its employee number, though it is disabled', { employeeNumber: 'E-ada', enabled: false }, 'employee_number'],
    [
      'its address, where Tenure disabled it',
      { name: 'ada@example.com', enabled: false, disabledByTenure: true },
      'name',
    ],
  ])('is linked by %s', (_, given, matchedBy) => {
    expect(match(account(given), everyone)).toMatchObject(linkedTo('ada', matchedBy));
  });

  it('is linked by a former id, a former address or the mapped name', () => {
    const keys = { ids: ['E-ada', 'C-7'], addresses: ['ada@example.com', 'old@example.com'], names: ['amueller'] };
    for (const given of [{ employeeNumber: 'C-7' }, { addresses: ['old@example.com'] }, { name: 'AMueller' }])
      expect(match(account(given), people([person('ada', keys), ben]))).toMatchObject({ userId: 'ada' });
  });

  it("is linked by an admin's key only under that attribute", () => {
    const badged = people([person('ada', { custom: { badge: ['7'] } })], { customKeys: ['badge', 'desk'] });
    expect(match(account({ values: { badge: 7 } }), badged)).toMatchObject(linkedTo('ada', 'custom_key'));
    expect(match(account({ values: { desk: 7 } }), badged)).toMatchObject(UNMATCHED);
  });

  it.each([
    [
      'its keys disagree',
      { name: 'ben@example.com', addresses: ['ada@example.com'] },
      { ada: ['email'], ben: ['name'] },
    ],
    [
      "its employee number is nobody's",
      { employeeNumber: '4711', addresses: ['ada@example.com'] },
      { ada: ['email', 'other_employee_number'] },
    ],
    [
      "its externalId is someone else's",
      { externalId: 'E-ben', addresses: ['ada@example.com'] },
      { ada: ['email', 'other_employee_number'], ben: ['external_id'] },
    ],
    ['someone else disabled it', { name: 'ada@example.com', enabled: false }, { ada: ['name', 'disabled'] }],
    ['it lies outside what is listed', { name: 'ada@example.com', outside: true }, { ada: ['name', 'outside_scope'] }],
    ['only its full name is alike', { displayName: 'Muller, Ada (Contractor)' }, { ada: ['similar_name'] }],
    ['only its login is alike', { name: 'amuller' }, { ada: ['similar_name'] }],
  ])('is only suggested when %s', (_, given, reasonsOf) => {
    expect(match(account(given), everyone)).toMatchObject(suggested(reasonsOf));
  });

  it('is only suggested when its address is, or was, that of several people', () => {
    const heir = person('ben', { addresses: ['ben@example.com', 'ada@example.com'] });
    expect(match(account({ addresses: ['ada@example.com'] }), people([ada, heir]))).toMatchObject(
      suggested({ ada: ['email'], ben: ['email'] }),
    );
  });

  it('is only suggested when its employee number differs by leading zeros', () => {
    const matched = match(account({ employeeNumber: '0042' }), people([person('ada', { ids: ['42'] })]));
    expect(matched).toMatchObject({ match: 'suggested', candidates: [{ userId: 'ada' }] });
  });

  it.each([
    [{ displayName: 'Test Worker 2' }, suggested({ w2: ['similar_name'] })],
    [{ name: 'test.worker1' }, suggested({ w1: ['similar_name'] })],
    [{ displayName: 'Test Worker 12' }, UNMATCHED],
    [{ name: 'amuller2' }, suggested({ ada: ['similar_name'] })],
    [{ displayName: 'Ada Müller 2' }, suggested({ ada: ['similar_name'] })],
  ])('is not like a person whose name has another number: %j', (given, expected) => {
    const workers = [1, 2].map((n) => person(`w${n}`, { fullNames: [`Test Worker ${n}`] }));
    expect(match(account(given), people([ada, ...workers]))).toMatchObject(expected);
  });

  it('is unmatched when nothing points to anyone, and a blank is no key', () => {
    const blank = account({ name: 'backup', employeeNumber: ' ', addresses: [''] });
    expect(match(blank, people([person('ada', { ids: [''], addresses: [' '] })]))).toMatchObject(UNMATCHED);
  });
});

describe('a link', () => {
  const changed = (before, keys) => {
    const { name, displayName, employeeNumber, addresses, values } = before.details;
    const seen = { targetId: 'u1', enabled: true, name, displayName, employeeNumber, addresses, values, ...keys };
    return match(observe(before, seen, AFTER), everyone);
  };
  const linked = match(account({ addresses: ['ada@example.com'] }), everyone);

  it('stays when the account is renamed and loses its keys', () => {
    expect(changed(linked, { name: 'renamed', addresses: [] })).toMatchObject({ match: 'linked', userId: 'ada' });
  });

  it("stays when the account takes over someone else's address", () => {
    expect(changed(linked, { addresses: ['ben@example.com'] })).toMatchObject({ match: 'linked', userId: 'ada' });
  });

  it('stays when the account is disabled by hand', () => {
    expect(changed(linked, { enabled: false })).toMatchObject({ match: 'linked', userId: 'ada' });
  });

  it.each(['email', 'created', 'delivery'])("by %s becomes a doubt when it gets someone else's number", (matchedBy) => {
    const handedOn = changed({ ...linked, matchedBy }, { employeeNumber: 'E-ben', addresses: ['ben@example.com'] });
    expect(handedOn).toMatchObject({ match: 'suggested', candidates: [{ userId: 'ada' }, { userId: 'ben' }] });
    expect(match(handedOn, everyone)).toBe(handedOn);
  });

  it('that was never acted on becomes a doubt when a second person has the key', () => {
    const namesake = person('cy', { addresses: ['ada@example.com'] });
    expect(match(linked, people([ada, namesake]))).toMatchObject(suggested({ ada: ['email'], cy: ['email'] }));
  });

  it('does not pass to the next holder of an id that the target gives out again', () => {
    const gone = observe(adas({ settled: true, granted: ['sales'] }), null, AFTER);
    expect(changed(gone, { name: 'stranger' })).toMatchObject({ ...UNMATCHED, gone: false, granted: [] });
  });
});

it('keeps a doubt about someone who has been erased, and links nobody else over it', () => {
  const disputed = match(account({ name: 'ben@example.com', addresses: ['ada@example.com'] }), everyone);
  expect(match(disputed, people([ben], { erased: ['ada'] }))).toMatchObject({
    match: 'suggested',
    candidates: [{ userId: 'ada' }, { userId: 'ben' }],
  });
});

it.each([
  ['stays in doubt for a leaver', ['ada'], suggested({ ada: ['email'] })],
  ['is unmatched for anyone else', [], UNMATCHED],
])('an account whose key its candidate no longer has %s', (_, left, expected) => {
  const doubtful = account({ match: 'suggested', candidates: [{ userId: 'ada', reasons: ['email'] }] });
  expect(match(doubtful, people([ada], { left }))).toMatchObject(expected);
});

it("keeps a leaver's link that was never acted on as a doubt when its key goes, and no mere likeness", () => {
  const leavers = people([ada], { left: ['ada'] });
  expect(match(adas(), leavers)).toMatchObject(suggested({ ada: ['was_linked'] }));
  expect(match(adas(), everyone)).toMatchObject(UNMATCHED);
  const alike = account({ match: 'suggested', candidates: [{ userId: 'ada', reasons: ['similar_name'] }] });
  expect(match(alike, leavers)).toMatchObject(UNMATCHED);
});

describe('for any account among any people', () => {
  const oneOrNone = (...values) => fc.constantFrom(null, ...values);
  const [IDS, ADDRESSES] = [
    ['1', '2', '3', '4'],
    ['a@example.com', 'b@example.com', 'c@example.com', 'd@example.com'],
  ];
  const few = (values) => fc.subarray(values, { maxLength: 2 });
  const keys = fc.record({ ids: few(IDS), addresses: few(ADDRESSES), fullNames: few(['Ann Lee', 'Bo Ray']) });
  const crowds = fc.array(keys, { maxLength: 4 }).map((all) => all.map((each, n) => person(`p${n}`, each)));
  const accounts = fc.record({
    name: fc.constantFrom('u1', 'alee', ...ADDRESSES),
    employeeNumber: oneOrNone(null, null, ...IDS),
    addresses: few(ADDRESSES),
    displayName: oneOrNone('Ann Lee'),
    enabled: fc.boolean(),
  });
  const always = (check) => fc.assert(fc.property(accounts, crowds, check), { seed: 15, numRuns: 500 });

  it('does not depend on the order of people', () =>
    always((given, crowd) => {
      expect(match(account(given), people(crowd.toReversed()))).toEqual(match(account(given), people(crowd)));
    }));

  it('does not depend on case', () =>
    always((given, crowd) => {
      const upper = {
        ...given,
        name: given.name.toUpperCase(),
        addresses: given.addresses.map((each) => each.toUpperCase()),
      };
      const { match: how, userId, candidates } = match(account(given), people(crowd));
      expect(match(account(upper), people(crowd))).toMatchObject({ match: how, userId, candidates });
    }));

  it('changes nothing the second time', () =>
    always((given, crowd) => {
      const matched = match(account(given), people(crowd));
      expect(match(matched, people(crowd))).toBe(matched);
    }));

  it('links only to someone who has one of its keys, and its employee number if it has one', () =>
    always((given, crowd) => {
      const { userId } = match(account(given), people(crowd));
      if (userId === null) return;
      const { ids, addresses } = crowd.find(({ id }) => id === userId).keys;
      if (given.employeeNumber !== null) expect(ids).toContain(given.employeeNumber);
      else expect(given.enabled && [given.name, ...given.addresses].some((key) => addresses.includes(key))).toBe(true);
    }));

  it('names everyone who has one of its keys, unless it is linked', () =>
    always((given, crowd) => {
      const { userId, candidates } = match(account(given), people(crowd));
      const own = [given.name, given.employeeNumber, ...given.addresses];
      const holders = crowd.filter(({ keys: { ids, addresses } }) =>
        [...ids, ...addresses].some((key) => own.includes(key)),
      );
      if (userId === null)
        expect(candidates.map((each) => each.userId)).toEqual(expect.arrayContaining(holders.map(({ id }) => id)));
    }));
});
