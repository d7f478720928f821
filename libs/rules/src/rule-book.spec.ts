import { mergePatch, replacingPatch } from './attributes';
import { Person } from './conditions';
import { RuleBook } from './rule-book';

const policy = (name, priority, more = {}) => ({
  id: name,
  name,
  priority,
  status: 'active',
  evaluation_mode: 'all_match',
  conditions: [{ attribute: 'department', operator: 'exists' }],
  entitlement_ids: [],
  ...more,
});

const chosen = (...policies) =>
  new RuleBook({ policies }).select(new Person({ department: 'Sales' })).map(({ name }) => name);

it('walks by priority and then by name, and keeps each match', () => {
  expect(chosen(policy('late', 20), policy('B', 10), policy('a', 10))).toEqual(['a', 'B', 'late']);
});

it('ends the walk at a matching first_match policy, keeping what came before', () => {
  expect(chosen(policy('a', 1), policy('b', 2, { evaluation_mode: 'first_match' }), policy('c', 3))).toEqual([
    'a',
    'b',
  ]);
});

it('walks past a first_match policy that does not match or is not active', () => {
  const evaluation_mode = 'first_match';
  const conditions = [{ attribute: 'department', operator: 'not_exists' }];
  expect(
    chosen(
      policy('a', 1, { evaluation_mode, conditions }),
      policy('b', 2, { evaluation_mode, status: 'inactive' }),
      policy('c', 3),
    ),
  ).toEqual(['c']);
});

it('merges objects, replaces lists and removes on null', () => {
  const merged = mergePatch(
    { a: { b: 1, c: 2 }, list: [1, 2], gone: 1 },
    { a: { c: null, d: { e: null } }, list: [3], gone: null },
  );
  expect(merged).toEqual({ a: { b: 1, d: {} }, list: [3] });
});

it('replaces all attributes with a patch', () => {
  const [current, wanted] = [
    { a: { b: 1, c: 2 }, d: 1 },
    { a: { b: 1 }, e: { f: 1 } },
  ];
  expect(mergePatch(current, replacingPatch(current, wanted))).toEqual(wanted);
});
