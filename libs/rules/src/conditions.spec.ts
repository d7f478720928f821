import { compileCondition, Person } from './conditions';

const holds = (attribute, operator, value, attributes, case_sensitive = false) =>
  compileCondition({ attribute, operator, value, case_sensitive })(new Person(attributes));

it.each([
  ['equals', 'Sales', ' sALES ', true],
  ['equals', 'Sales', 'Presales', false],
  ['equals', '5', 5, true],
  ['equals', 'True', true, true],
  ['equals', 'Caf\u00e9', 'CAFE\u0301', true],
  ['equals', 'Straße', 'STRASSE', true],
  ['equals', '[object Object]', { a: 1 }, false],
  ['not_equals', 'true', true, false],
  ['in', ['Sales', 7], '7', true],
  ['not_in', ['Sales'], 'Support', true],
  ['starts_with', 'senior', 'Senior Engineer', true],
  ['starts_with', 'Engineer', 'Senior Engineer', false],
  ['contains', 'engineer', 'Senior Engineer', true],
  ['contains', 'admin', ['Admin', 'dev'], true],
  ['contains', 'admin', ['administrator'], false],
  ['starts_with', 'adm', ['dev', 'admin'], true],
  ['not_equals', 'admin', ['dev', 'admin'], false],
  ['not_in', ['admin'], [], true],
  ['exists', undefined, false, true],
  ['exists', undefined, { a: 1 }, true],
  ['exists', undefined, [], false],
])('%s %j on %j is %s', (operator, value, attribute, expected) => {
  expect(holds('x', operator, value, { x: attribute })).toBe(expected);
});

it.each([{}, { x: null }])('fails the positive operators and passes the negative ones on %j', (attributes) => {
  const results = ['equals', 'in', 'starts_with', 'contains', 'exists', 'not_equals', 'not_in', 'not_exists'].map(
    (operator) => holds('x', operator, operator.endsWith('in') ? ['null'] : 'null', attributes),
  );
  expect(results).toEqual([false, false, false, false, false, true, true, true]);
});

it('minds case only when asked to', () => {
  expect(holds('x', 'equals', 'Sales', { x: 'sales' }, true)).toBe(false);
  expect(holds('x', 'equals', 'Sales', { x: ' Sales' }, true)).toBe(true);
});

it('descends a path, also through lists, and reads a bare name at the top only', () => {
  const attributes = { a: { b: { c: 'deep' } }, jobs: [{ title: 'Chef' }, { title: 'Clerk' }] };
  expect(holds('a.b.c', 'equals', 'deep', attributes)).toBe(true);
  expect(holds('jobs.title', 'equals', 'clerk', attributes)).toBe(true);
  expect(holds('c', 'exists', undefined, attributes)).toBe(false);
});

it('does not see what objects inherit', () => {
  expect(holds('constructor', 'exists', undefined, {})).toBe(false);
  expect(holds('x.length', 'exists', undefined, { x: 'text' })).toBe(false);
});
