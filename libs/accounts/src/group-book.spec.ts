import { GroupBook } from './group-book';
import { entitlement } from './testing/fixtures';

const groups = (namesById) => Object.entries(namesById).map(([id, name]) => ({ id, name }));
const bookOf = (namesById, ...entitlements) => new GroupBook([], entitlements).withGroups(groups(namesById), true);
const edited = (book, changes) => new GroupBook(book.groups, [{ ...book.entitlements[0], ...changes }]);

/** The groups that a grant of the first entitlement may mean, and those that losing it means leaving. */
function meaningIn(book) {
  const [{ id }] = book.entitlements;
  return { grants: book.groupsFor(id).map((group) => group.id), leaves: book.groupIdsOf([id]).sort() };
}

const only = (id) => ({ grants: [id], leaves: [id] });
const NONE = { grants: [], leaves: [] };

it.each([
  ['its name, in any case', entitlement('sales'), only('g1')],
  ['its external id as a name, and not by its own name', entitlement('Sales', { external_id: 'Pay' }), only('g2')],
  ["its external id as the group's id", entitlement('Sales', { external_id: 'g2' }), only('g2')],
  ['nothing, where the group has yet to be made', entitlement('Legal'), NONE],
])("finds an entitlement's group by %s", (_, given, meaning) => {
  const book = bookOf({ g1: 'Sales', g2: 'Pay' }, given);
  expect(meaningIn(book)).toEqual(meaning);
  expect([...book.managed]).toEqual(meaning.leaves);
});

it("finds an entitlement's group by its external id as a DN, however that is spaced", () => {
  const seen = ['groups', 'old'].map((unit) => ({ id: unit, name: 'vpn', path: `cn=vpn,ou=${unit}` }));
  const book = new GroupBook([], [entitlement('VPN', { external_id: 'CN=vpn, OU=groups' })]).withGroups(seen, true);
  expect(meaningIn(book)).toEqual(only('groups'));
});

it('chooses neither of two groups of one name, and has a leaver leave both', () => {
  const book = bookOf({ g1: 'Sales', g2: 'Sales' }, entitlement('Sales'));
  expect(meaningIn(book)).toEqual({ grants: ['g1', 'g2'], leaves: ['g1', 'g2'] });
  expect(book.isBound('Sales')).toBe(false);
});

describe("a group's entitlement", () => {
  it('is none for a group that no entitlement, or only a deleted one, stands for', () => {
    const book = bookOf(
      { g1: 'Sales', g2: 'Pay', g3: 'Chess' },
      entitlement('Sales'),
      entitlement('Pay', { deleted: true }),
    );
    expect(['g1', 'g2', 'g3'].map((id) => book.entitlementOf(id))).toEqual(['Sales', undefined, undefined]);
  });

  it('is, in any order, the one that means this group alone', () => {
    const both = [entitlement('Sales'), entitlement('Second', { external_id: 'g2' })];
    for (const entitlements of [both, both.toReversed()]) {
      const book = bookOf({ g1: 'Sales', g2: 'Sales' }, ...entitlements);
      expect(['g1', 'g2'].map((id) => book.entitlementOf(id))).toEqual(['Sales', 'Second']);
    }
  });
});

describe('once an entitlement has found its group', () => {
  const book = bookOf({ g1: 'Sales', g2: 'Pay' }, entitlement('Sales'));

  it('follows the group when it is renamed at the target', () => {
    const renamed = book.withGroups(groups({ g1: 'Revenue' }), false);
    expect(meaningIn(renamed)).toEqual(only('g1'));
    expect(renamed.nameOf('g1')).toBe('Revenue');
  });

  it('grants the same group when another takes its name, and has a leaver leave both', () => {
    const taken = book.withGroups(groups({ g1: 'Revenue', g3: 'Sales' }), true);
    expect(meaningIn(taken)).toEqual({ grants: ['g1'], leaves: ['g1', 'g3'] });
  });

  it("keeps the group when the entitlement is renamed, even to another group's name", () => {
    for (const name of ['Revenue', 'Pay']) expect(meaningIn(edited(book, { name }))).toEqual(only('g1'));
  });

  it('means another group when it gets an external id', () => {
    expect(meaningIn(edited(book, { external_id: 'Pay' }))).toEqual(only('g2'));
  });

  it('stops managing the group when it is deleted, and still knows which one is to be left', () => {
    const deleted = edited(book, { deleted: true });
    expect({ managed: [...deleted.managed], leaves: meaningIn(deleted).leaves }).toEqual({
      managed: [],
      leaves: ['g1'],
    });
  });

  it('takes the group for gone only after a whole reading', () => {
    expect(meaningIn(book.withGroups([], false))).toEqual(only('g1'));
    expect(meaningIn(book.withGroups([], true))).toEqual(NONE);
  });

  it('finds a group that was deleted and made again', () => {
    expect(meaningIn(book.withGroups(groups({ g3: 'Sales' }), true))).toEqual(only('g3'));
  });
});
