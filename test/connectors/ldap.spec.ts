import { gather } from '@tenure/connectors/contract';
import { suiteStack } from '../servers';
import { describeSlapd, Slapd } from '../systems/slapd';
import { LEAVER, openDirectly, STAYER } from './direct-calls';

describeSlapd('the OpenLDAP connector', () => {
  const stack = suiteStack();
  let system, connector, elsewhere;
  const person = async (login, details = {}) => {
    await system.handMade({ login, ...details });
    return connector.named(login);
  };
  const group = (cn, values, base = system.config.groups_dn) => system.client.add(`cn=${cn},${base}`, values);
  const stored = async (cn, list) => [(await system.search(system.root, `(cn=${cn})`, [list]))[0][list]].flat();
  const move = (login) => system.client.modifyDN(system.dnOf(login), `uid=${login},${elsewhere}`);

  beforeAll(async () => {
    // The account `limited` may search the people and the groups, and nothing above or beside them.
    const rights = (where, level) =>
      `access to ${where} by dn.exact="${new Slapd().limited.bind_dn}" ${level} by * break`;
    const access = [
      ...['people', 'groups'].map((ou) => rights(`dn.subtree="ou=${ou},${new Slapd().root}"`, 'write')),
      rights('*', 'none'),
    ].join('\n');
    system = await new Slapd().start(stack, { bis: true, access });
    connector = openDirectly(stack, system);
    elsewhere = `ou=elsewhere,${system.root}`;
    await system.client.add(elsewhere, { objectClass: 'organizationalUnit' });
  });

  it('reports the keys of an entry, and finds it by each in any case', async () => {
    const email = ['jane.doe@example.com', 'jd@example.com'];
    const found = await person('jdoe', { email, employeeNumber: 'e17', displayName: 'Jane Doe' });
    expect(found).toMatchObject({ addresses: email, employeeNumber: 'e17', displayName: 'Jane Doe', fixed: ['uid'] });
    expect(found.values).toMatchObject({ uid: 'jdoe', mail: email, title: null });
    for (const keys of [{ ids: ['E17'] }, { ids: ['JDOE'] }, { addresses: ['JD@example.com'] }, { names: [email[0]] }])
      expect(await connector.loginsFor(keys)).toEqual(['jdoe']);
    expect(await connector.loginsFor({ names: ['*', 'x)(uid=*'] })).toEqual([]);
  });

  it('follows an entry that has left users_dn or user_filter, and knows one that is deleted', async () => {
    const { targetId } = await person('mover');
    const picky = openDirectly(stack, system, { config: { user_filter: '(title=Staff)' } });
    expect(await picky.accounts.get(targetId, STAYER)).toMatchObject({ name: 'mover', outside: true });
    await move('mover');
    expect(await connector.accounts.get(targetId, STAYER)).toMatchObject({ name: 'mover', outside: true });
    expect(await connector.loginsFor({ names: ['mover'] })).toEqual([]);
    expect(await connector.search({ names: ['mover'], everywhere: true })).toMatchObject({
      accounts: [{ targetId, outside: true }],
      complete: true,
    });
    await connector.accounts.delete(await connector.accounts.get(targetId, LEAVER));
    expect(await connector.accounts.get(targetId, LEAVER)).toBeNull();
  });

  it('concludes nothing about what the bind may not search', async () => {
    const narrow = openDirectly(stack, system, { credentials: system.limited });
    const found = await person('unseen', { groups: ['seen', 'hidden'] });
    const [hidden] = await narrow.groups.find('hidden');
    expect(await narrow.groups.of(found, async () => [hidden])).toHaveLength(2);
    await system.client.modifyDN(`cn=hidden,${system.config.groups_dn}`, `cn=hidden,${elsewhere}`);
    expect(await narrow.groups.of(found, async () => [hidden])).toBeNull();
    await expect(narrow.groups.remove(hidden, found)).rejects.toThrow('may not search');
    await move('unseen');
    await expect(narrow.accounts.get(found.targetId, LEAVER)).rejects.toThrow('may not search');
    expect(await narrow.search({ names: ['unseen'], everywhere: true })).toEqual({ accounts: [], complete: false });
  });

  it.each([
    ['names', (dn) => ({ objectClass: 'groupOfNames', member: dn })],
    ['unique', (dn) => ({ objectClass: 'groupOfUniqueNames', uniqueMember: dn })],
    ['suffixed', (dn) => ({ objectClass: 'groupOfUniqueNames', uniqueMember: `${dn}#'0101'B` })],
    ['posix', (_, uid) => ({ objectClass: ['applicationProcess', 'posixGroup'], gidNumber: '1', memberUid: uid })],
    [
      'both',
      (dn, uid) => ({ objectClass: ['groupOfNames', 'posixGroup'], gidNumber: '2', member: dn, memberUid: uid }),
    ],
  ])('reads, empties and fills a group of the kind "%s"', async (kind, values) => {
    const login = `in-${kind}`;
    const found = await person(login);
    await group(kind, values(system.dnOf(login), login));
    const [target] = await connector.groups.find(kind);
    expect(await connector.groupsOf(found)).toEqual([kind]);
    expect((await connector.listed(login)).groups).toEqual([target]);
    for (let times = 0; times < 2; times++) await connector.groups.remove(target, found);
    expect(JSON.stringify(await system.search(system.root, `(cn=${kind})`, ['*']))).not.toContain(login);
    for (let times = 0; times < 2; times++) await connector.groups.add(target, found);
    expect((await system.account(login)).groups).toEqual([kind]);
  });

  it('knows a group by its id after a renaming and a move', async () => {
    const found = await person('member', { groups: ['before'] });
    const [target] = await connector.groups.find('BEFORE');
    expect(await connector.groups.find(`CN=Before, ${system.config.groups_dn}`)).toEqual([target]);
    await system.client.modifyDN(`cn=before,${system.config.groups_dn}`, `cn=after,${elsewhere}`);
    const moved = { id: target.id, name: `cn=after,${elsewhere}`, path: `cn=after,${elsewhere}` };
    expect(await connector.groups.find(target.id)).toEqual([moved]);
    expect(await connector.groups.of(found, async () => [target])).toEqual([moved]);
    expect(await connector.groups.find('after')).toEqual([]);
    await connector.groups.remove(target, found);
    expect((await system.account('member')).groups).toEqual([]);
    await system.client.del(moved.name);
    await connector.groups.remove(target, found);
    await expect(connector.groups.add(target, found)).rejects.toThrow('does not exist');
  });

  it('sees groups everywhere without groups_dn, and makes them under users_dn', async () => {
    const plain = openDirectly(stack, system, { config: { groups_dn: undefined } });
    const found = await person('roamer', { groups: ['afar'] });
    expect(await plain.groupsOf(found)).toEqual(['afar']);
    const made = await plain.groups.create('near');
    expect(await plain.groups.all()).toEqual(expect.arrayContaining([made, ...(await plain.groups.find('afar'))]));
    expect(await system.search(system.config.users_dn, '(cn=near)', ['cn'])).toHaveLength(1);
  });

  it("takes a moved leaver's old DN out of a group", async () => {
    const { targetId } = await person('strayed', { groups: ['stale'] });
    await move('strayed');
    expect(await connector.groupsOf(await connector.accounts.get(targetId, STAYER))).toEqual([]);
    const leaver = await connector.accounts.get(targetId, LEAVER);
    const [target] = await connector.groups.of(leaver, async () => []);
    await connector.groups.remove(target, leaver);
    expect(await stored('stale', 'member')).toEqual([system.config.groups_dn]);
  });

  it('lets a new entry inherit no group from an earlier one of its name', async () => {
    await person('reused', { groups: ['inherited'] });
    const joiner = { ...STAYER, name: 'reused', values: { uid: 'reused', cn: 'New', sn: 'New', title: null } };
    await expect(connector.accounts.create(joiner)).rejects.toThrow('Another entry');
    expect((await system.account('reused')).groups).toEqual(['inherited']);
    await system.remove('reused');
    await connector.accounts.create(joiner);
    expect((await system.account('reused')).groups).toEqual([]);
  });

  it('renames an entry to free its name, and its memberships follow', async () => {
    const found = await person('ann', { groups: ['by-dn'] });
    await group('by-uid', { objectClass: ['applicationProcess', 'posixGroup'], gidNumber: '3', memberUid: 'ann' });
    await connector.accounts.update(found, { uid: 'ann, (left)', title: 'Former' }, LEAVER);
    await connector.accounts.setEnabled(found, false);
    const renamed = await connector.accounts.get(found.targetId, LEAVER);
    expect(renamed).toMatchObject({ enabled: false, values: { uid: 'ann, (left)', title: 'Former' } });
    expect(await connector.groupsOf(renamed)).toEqual(['by-dn', 'by-uid']);
    expect(await stored('by-dn', 'member')).toHaveLength(1);
    expect(await stored('by-uid', 'memberUid')).toEqual(['ann, (left)']);
  });

  it('clears what may be cleared, and keeps what the entry requires', async () => {
    const found = await person('cleared', { email: 'cleared@example.com', displayName: 'Clea Red' });
    await connector.accounts.update(found, { sn: null, uid: null, mail: null, title: 'Kept' }, STAYER);
    const { values } = await connector.accounts.get(found.targetId, STAYER);
    expect(values).toMatchObject({ sn: 'Red', uid: 'cleared', mail: null, title: 'Kept' });
  });

  it('lists more than a page, twice at once', async () => {
    await Promise.all(Array.from({ length: 600 }, (_, n) => system.addEntry({ login: `crowd-${n}`, enabled: true })));
    const listings = await Promise.all([false, false].map((groups) => gather(connector.accounts.list(groups))));
    for (const listing of listings) expect(listing.map(({ name }) => name).sort()).toEqual(await system.names());
    expect(listings[0][0]).not.toHaveProperty('groups');
  });
});
