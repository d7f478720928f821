import { changedUser, ENTERPRISE, readAttribute } from './scim-attributes';

const [work, home] = [
  { value: 'ann@example.com', type: 'work', primary: true },
  { value: 'ann@example.org', type: 'home' },
];

it('reads addresses as plain text, with the primary one first', () => {
  expect(readAttribute({ emails: [home, work] }, 'emails')).toEqual([work.value, home.value]);
  expect(readAttribute({ Emails: [{ Value: 'a@example.com' }] }, 'emails')).toBe('a@example.com');
  expect(readAttribute({ emails: [] }, 'emails')).toBeNull();
});

it('moves the primary flag to the first address, and keeps the other fields', () => {
  expect(changedUser({ emails: [work, home] }, { emails: [home.value, work.value] }).user.emails).toEqual([
    { ...home, primary: true },
    { ...work, primary: false },
  ]);
});

it('removes what is cleared, under the name that the target uses', () => {
  const before = { Title: 'Clerk', Name: { GivenName: 'Ann' }, [ENTERPRISE]: { department: 'Sales' } };
  expect(changedUser(before, { title: null, 'name.givenName': 'Anne', [`${ENTERPRISE}:department`]: null })).toEqual({
    user: { Name: { GivenName: 'Anne' } },
    operations: [
      { op: 'remove', path: 'title' },
      { op: 'replace', path: 'name.givenName', value: 'Anne' },
      { op: 'remove', path: `${ENTERPRISE}:department` },
    ],
  });
});

it('writes the fields of a typed entry as one whole list', () => {
  const [city, country] = ['addresses[type eq "work"].locality', 'addresses[type eq "work"].country'];
  const own = { type: 'home', locality: 'Ghent' };
  const { user, operations } = changedUser({ addresses: [own] }, { [city]: 'Lille', [country]: 'FR' });
  expect(operations).toEqual([
    { op: 'replace', path: 'addresses', value: [own, { type: 'work', locality: 'Lille', country: 'FR' }] },
  ]);
  expect(readAttribute(user, city)).toBe('Lille');
});
