import { erase, needsKeys, observeLate } from './account';
import { account } from './testing/fixtures';

describe('a reading that a later one has overtaken', () => {
  const seen = (...ids) => ({
    targetId: 'u1',
    name: 'old',
    enabled: true,
    groups: ids.map((id) => ({ id, name: id })),
  });

  it.each([
    [['sales'], ['pay', 'sales']],
    [null, ['pay']],
  ])('adds its groups to %j, and changes nothing else', (groupIds, after) => {
    const closed = account({ enabled: false, groupIds });
    expect(observeLate(closed, seen('pay'))).toEqual({ ...closed, groupIds: after });
  });

  it.each([
    ['its groups are known', {}, seen('sales')],
    ['it shows fewer groups', {}, seen()],
    ['it did not read the groups', {}, { ...seen(), groups: undefined }],
    ['the target does not say', {}, { ...seen(), groups: null }],
    ['the account has gone since', { gone: true }, seen('pay')],
  ])('is no news when %s', (_, more, late) => {
    const known = account({ groupIds: ['sales'], ...more });
    expect(observeLate(known, late)).toBe(known);
  });
});

it.each([
  ['linked', true, true],
  ['suggested', false, true],
  ['linked', false, false],
  ['ignored', false, false],
])('an erased account that is %s, with enabled %s, needs its keys again: %s', (match, enabled, needs) => {
  expect(needsKeys(erase(account({ match, enabled })))).toBe(needs);
  expect(needsKeys(account({ match, enabled }))).toBe(false);
});
