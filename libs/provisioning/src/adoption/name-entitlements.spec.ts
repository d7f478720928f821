import { nameEntitlements } from './name-entitlements';

const groupsOf = (...names) => names.map((name, index) => ({ id: `g${index}`, name }));
const named = (groups, catalogue = []) => nameEntitlements(groups, groups, catalogue);

describe("an adopted group's entitlement", () => {
  it('has the name of the group, in any script and with any punctuation', () => {
    const names = ['Sales', '営業部', 'R&D (old), "EU" \\ *'];
    expect(named(groupsOf(...names))).toEqual(names.map((name) => ({ name, external_id: name })));
  });

  it('goes by the id where two groups have one name, whatever its case', () => {
    expect(named(groupsOf('Admins', 'admins'))).toEqual([
      { name: 'Admins (g0)', external_id: 'g0' },
      { name: 'admins (g1)', external_id: 'g1' },
    ]);
  });

  it("goes by the id where the name is that of a group that is not adopted, or is another group's id", () => {
    const all = groupsOf('Staff', 'g2', 'Staff');
    expect(nameEntitlements(all.slice(0, 2), all, []).map(({ external_id }) => external_id)).toEqual(['g0', 'g1']);
  });

  it('avoids the names of entitlements and of other groups', () => {
    const catalogue = [{ name: 'sales', external_id: 'crm-users' }];
    expect(named(groupsOf('Sales', 'Sales (g0)'), catalogue)).toEqual([
      { name: 'Sales (g0) 2', external_id: 'g0' },
      { name: 'Sales (g0)', external_id: 'Sales (g0)' },
    ]);
  });

  it.each([
    ['', 'Group (g0)'],
    [' Padded ', 'Padded (g0)'],
    ['Two\r\nlines', 'Two lines (g0)'],
    ['Nul\0', 'Nul\uFFFD (g0)'],
    ['😀'.repeat(256), `${'😀'.repeat(250)} (g0)`],
  ])('gets a name that the catalogue accepts (%#)', (name, expected) => {
    expect(named(groupsOf(name))).toEqual([{ name: expected, external_id: 'g0' }]);
  });
});
