import { attributeChanges, freeingChanges, valuesIn } from './attribute-changes';
import { adas, wanted } from './testing/fixtures';

describe('a mapped attribute', () => {
  const changed = (seen, written, value, more = {}) =>
    valuesIn(attributeChanges(adas({ values: seen, written, ...more }), wanted([], { values: value })));

  it.each([
    ['fills a gap', null, null, { sn: 'ada' }],
    ["replaces Tenure's own", 'old', 'old', { sn: 'ada' }],
    ['leaves what someone else wrote', 'Quill', null, {}],
    ["leaves what someone else wrote over Tenure's own", 'Quill', 'old', {}],
  ])('that only stands in for a name %s', (_, seen, written, expected) => {
    const wants = wanted([], { values: { sn: 'ada' }, placeholders: ['sn'] });
    expect(valuesIn(attributeChanges(adas({ values: { sn: seen }, written: { sn: written } }), wants))).toEqual(
      expected,
    );
  });

  it('is listed with its old and its new value', () => {
    const wants = wanted([], { values: { title: 'Chief' } });
    expect(attributeChanges(adas({ values: { title: 'Clerk' } }), wants)).toEqual([
      { field: 'title', from: 'Clerk', to: 'Chief' },
    ]);
  });

  it.each([
    ['is cleared if Tenure wrote it', 'Clerk', 'Clerk', null, null],
    ['is set back after a change by hand', 'By hand', 'Clerk', 'Clerk', 'Clerk'],
    ["has only Tenure's own value replaced among several", ['old', 'alias'], 'old', 'new', ['new', 'alias']],
    ["has only Tenure's own value cleared among several", ['old', 'alias'], 'old', null, ['alias']],
    ['gets a value beside several that Tenure never wrote', ['one', 'two'], null, 'new', ['new', 'one', 'two']],
  ])('%s', (_, seen, written, value, to) => {
    expect(changed({ field: seen }, { field: written }, { field: value })).toEqual({ field: to });
  });

  it.each([
    ['Tenure has no value and never wrote one', 'By hand', null, null],
    ['Tenure has no value, and its own was replaced by hand', 'By hand', 'Clerk', null],
    ['the target gives a number back as text', '7', 7, 7],
    ['the target gives a list back in another order', ['b', 'a'], ['a', 'b'], ['a', 'b']],
    ['the value is one of several already', ['alias', 'Own'], null, 'own'],
  ])('stays when %s', (_, seen, written, value) => {
    expect(changed({ field: seen }, { field: written }, { field: value })).toEqual({});
  });

  it('is compared with what was last written where it cannot be read', () => {
    expect(changed({}, { pin: '1' }, { pin: '1' })).toEqual({});
    expect(changed({}, { pin: '1' }, { pin: '2' })).toEqual({ pin: '2' });
  });

  it('stays where the target says that it is fixed', () => {
    expect(changed({ cn: 'Old' }, {}, { cn: 'New' }, { fixed: ['CN'] })).toEqual({});
  });
});

describe("an account's name", () => {
  const LINKED = { template: '{{email}}', name: 'ada@example.com' };
  const renamed = (own, namedFrom, template, name) =>
    valuesIn(
      attributeChanges(
        adas({ name: own, namedFrom, values: { userName: own } }),
        wanted([], { naming: { field: 'userName', template, name }, values: { userName: name } }),
      ),
    );

  it.each([
    ['Tenure created it', 'ada@example.com', null, '{{email}}', 'new@example.com'],
    ['the value that it is mapped from changes', 'u100', LINKED, '{{email}}', 'new@example.com'],
    ['it had the mapped name, and the template changes', 'ada@example.com', LINKED, '{{email_local}}', 'ada'],
  ])('follows the mapping when %s', (_, own, namedFrom, template, name) => {
    expect(renamed(own, namedFrom, template, name)).toEqual({ userName: name });
  });

  it.each([
    ['Tenure did not create it', 'u100', LINKED, '{{email}}', 'ada@example.com'],
    ['only the case of the mapped value changes', 'u100', LINKED, '{{email}}', 'Ada@example.com'],
    ['it had a name of its own, and only the template changes', 'u100', LINKED, '{{email_local}}', 'ada'],
    ['the mapping gives none', 'ada@example.com', null, '{{email}}', null],
  ])('stays when %s', (_, own, namedFrom, template, name) => {
    expect(renamed(own, namedFrom, template, name)).toEqual({});
  });
});

describe("a leaver's name that someone else needs", () => {
  const TAKEN = 'pat@example.com';
  const holder = adas({
    id: 'account-0123456789ab',
    name: TAKEN,
    values: { userName: TAKEN, emails: TAKEN, title: 'Clerk' },
  });
  const freed = (name) =>
    freeingChanges(
      holder,
      TAKEN,
      wanted([], { naming: { field: 'userName', name }, values: { userName: name, emails: name } }),
    );

  it('becomes their own mapped name, with an address that is the same', () => {
    expect(valuesIn(freed('pat@example.org'))).toEqual({ userName: 'pat@example.org', emails: 'pat@example.org' });
  });

  it('becomes a made-up one in the same domain where the mapping gives none', () => {
    expect(valuesIn(freed(null)).userName).toBe('left-0123456789ab@example.com');
  });

  it('is kept while their own mapping gives it', () => {
    expect(freed('Pat@example.com')).toBeNull();
  });
});
