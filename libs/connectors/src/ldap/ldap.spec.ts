import { Client, PagedResultsControl, SearchEntry, SearchResponse } from 'ldapts';
import { comparableDn, escapeDnValue } from './distinguished-names';
import { flavourOf, membersOf } from './ldap-flavours';
import { readPastEmptyPages } from './ldap-session';

it('compares DNs however they are spelt', () => {
  const dn = `cn=${escapeDnValue(' O"Neil, Zoë+')},dc=example`;
  expect(dn).toBe('cn=\\20O\\22Neil\\2c Zoë\\2b,dc=example');
  expect(comparableDn('CN=\\ O\\"Neil\\, Zo\\C3\\AB\\+, DC=Example')).toBe(comparableDn(dn));
  expect(comparableDn('cn=a\\,dc=b')).not.toBe(comparableDn('cn=a,dc=b'));
});

it("reads a large group's members range by range", async () => {
  const ranges = {
    'member;range=2-*': { 'member;range=2-3': ['c', 'd'] },
    'member;range=4-*': { 'member;range=4-*': ['e'] },
  };
  const session = { search: async (dn, filter, [asked]) => [{ dn, values: ranges[asked] }] };
  expect(await membersOf(session, { dn: 'g', values: { 'member;range=0-1': ['a', 'b'] } })).toEqual([...'abcde']);
  await expect(membersOf(session, { dn: 'g', values: { 'member;range=0-0': ['a'] } })).rejects.toThrow('the rest');
});

it('reads on after a page that has no entries', async () => {
  const pages = [
    [['a'], 'more'],
    [[], 'more'],
    [['b'], ''],
  ].map(([names, cookie]) =>
    Object.assign(
      new SearchResponse({
        messageId: 1,
        status: 0,
        searchEntries: names.map((name) => new SearchEntry({ messageId: 1, name })),
      }),
      {
        controls: [new PagedResultsControl({ value: { size: 0, cookie: Buffer.from(cookie) } })],
      },
    ),
  );
  const client = Object.assign(new Client({ url: 'ldap://host.invalid' }), {
    _ensureConnected: () => {},
    _send: async () => pages.shift(),
  });
  readPastEmptyPages(client);
  expect((await client.search('dc=example', { paged: true })).searchEntries.map(({ dn }) => dn)).toEqual(['a', 'b']);
});

it.each([
  [{ useraccountcontrol: ['66048'], accountexpires: ['9223372036854775807'] }, 'active_directory', true],
  [{ useraccountcontrol: ['66050'] }, 'active_directory', false],
  [{ useraccountcontrol: ['512'], accountexpires: ['132000000000000000'] }, 'active_directory', false],
  [{ pwdaccountlockedtime: ['20260101000000Z'] }, 'openldap', true],
  [{ pwdaccountlockedtime: ['000001010000Z'] }, 'openldap', false],
])('reads %j in %s as enabled: %s', (values, flavour, enabled) => {
  expect(flavourOf({ flavour }).isEnabled({ dn: '', values })).toBe(enabled);
});
