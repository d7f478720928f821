import { eventually, Tenant } from '@tenure/platform/testing';
import { embedded } from '../servers';

// A made-up company. Dan has no account yet, and the disabled one with Cat's address was someone else's, years ago.
const PEOPLE = {
  ann: { external_id: 'e1001', email: 'ann.archer@example.com', display_name: 'Ann Archer' },
  bob: { external_id: 'e1002', email: 'bob.baker@example.com', display_name: 'Bob Baker' },
  cat: { external_id: 'e1003', email: 'cat.cole@example.com', display_name: 'Cat Cole' },
  dan: { external_id: 'e1004', email: 'dan.dale@example.com', display_name: 'Dan Dale' },
};

export const PASSWORD = 'Their-own-passw0rd';
const ALIAS = 'a.archer@example.org';

/** A real server is asked to sign them in. A stand-in has no passwords, and says whether it would. */
export async function signsIn(system, login) {
  return system.canSignIn ? system.canSignIn(login, PASSWORD) : (await system.account(login)).enabled;
}

function accountsFor({ employeeNumbers = true }) {
  const numbered = (employeeNumber) => (employeeNumbers ? { employeeNumber } : {});
  return {
    ann: {
      login: 'u4711',
      email: PEOPLE.ann.email,
      alias: ALIAS,
      displayName: 'Ann Archer',
      ...numbered('e1001'),
      groups: ['Ledger'],
    },
    // Where a system has no field for the number, an admin puts it in the name.
    second: {
      ...(employeeNumbers ? { login: 'adm-17' } : { login: 'e1001', email: 'adm-17@example.org' }),
      displayName: 'Admin Seventeen',
      ...numbered('e1001'),
      groups: ['Vault'],
    },
    bob: { login: 'u4712', email: 'Bob.Baker@example.com', displayName: 'Bob Baker', groups: ['Ledger'] },
    namesake: { login: 'u0007', email: PEOPLE.cat.email, displayName: 'Cat Cole', enabled: false, groups: ['Vault'] },
    stranger: {
      login: 'u9000',
      email: 'zed.zorn@example.com',
      displayName: 'Zed Zorn',
      ...numbered('e9000'),
      groups: ['Ledger'],
    },
  };
}

const AT_FIRST = { ann: true, second: true, bob: true, namesake: false, stranger: true };

/** For the types whose usual mapping has no job title. Keycloak's default user profile has no place for one. */
const TITLE_FIELDS = { kratos: 'title', rest: 'job', keycloak: 'lastName' };

/** From `observe` through adoption to `enforce` and a leaver. Each test goes on from where the one before has ended. */
export function takesOverAccounts(running, stack) {
  const people = {};
  let system, tenant, connector, byHand, untouched, namesBefore;

  const connected = async (owner, more) => {
    const made = await owner.connect('books', system, more);
    stack.defer(() => owner.call('DELETE', `/connectors/${made.id}`));
    return made;
  };
  const company = async () => {
    const made = await Tenant.provision(embedded.url);
    await made.policy('Finance', { department: 'Finance' }, ['books/use'], { grace_period_days: 0 });
    return made;
  };
  const groups = (...names) => (system.groupless ? [] : names);
  const forEachAccount = async (read) =>
    Object.fromEntries(
      await Promise.all(Object.entries(byHand).map(async ([key, { login }]) => [key, await read(login)])),
    );
  const atTarget = () => forEachAccount((login) => system.account(login));
  const signIns = () => forEachAccount((login) => signsIn(system, login));
  const inventory = async () => {
    const accounts = await tenant.all(`/accounts?connector_id=${connector.id}`);
    return forEachAccount((login) => accounts.find(({ name }) => name.split('@')[0] === login));
  };
  const plan = () => tenant.all(`/connectors/${connector.id}/plan`);

  beforeAll(async () => {
    system = running();
    byHand = accountsFor(system);
    for (const account of Object.values(byHand)) await system.handMade({ ...account, password: PASSWORD });
    expect(await signIns()).toEqual(AT_FIRST);
    [untouched, namesBefore] = [await system.snapshot(), await system.names()];
    tenant = await company();
    for (const [key, details] of Object.entries(PEOPLE))
      people[key] = await tenant.user({ department: 'Finance' }, details);
    connector = await connected(tenant, { mode: 'observe' });
  });

  it('matches them by employee number and address, and leaves doubt to an admin', async () => {
    expect((await tenant.reconcile(connector)).status).toBe('completed');
    const byNumber = system.employeeNumbers !== false;
    await eventually(async () =>
      expect(await inventory()).toMatchObject({
        ann: { match: 'linked', user_id: people.ann.id, matched_by: byNumber ? 'employee_number' : 'email' },
        second: { match: 'linked', user_id: people.ann.id, matched_by: byNumber ? 'employee_number' : 'name' },
        bob: { match: 'linked', user_id: people.bob.id, matched_by: 'email', enabled: true },
        namesake: { match: 'suggested', user_id: null, enabled: false, candidates: [{ user_id: people.cat.id }] },
        stranger: { match: 'unmatched', user_id: null },
      }),
    );
  });

  it('reports the employee number and every address, and says what it cannot see', async () => {
    expect((await inventory()).ann).toMatchObject({
      display_name: 'Ann Archer',
      employee_number: system.employeeNumbers === false ? null : 'e1001',
      addresses: expect.arrayContaining([PEOPLE.ann.email, ...(system.aliases === false ? [] : [ALIAS])]),
    });
    expect((await tenant.get(`/connectors/${connector.id}`)).limits).toContainEqual(expect.stringMatching(/\.$/));
  });

  it('adopts their memberships and plans one new account, all without a write', async () => {
    await tenant.finished((await tenant.post(`/connectors/${connector.id}/adopt`)).id);
    const held = async (user) => (await tenant.held(user)).sort();
    await eventually(async () =>
      expect({ ann: await held(people.ann), bob: await held(people.bob), cat: await held(people.cat) }).toEqual({
        ann: [...groups('Ledger', 'Vault'), 'books/use'],
        bob: [...groups('Ledger'), 'books/use'],
        cat: ['books/use'],
      }),
    );
    await eventually(async () => {
      const writes = await plan();
      const whom = (...actions) =>
        writes
          .filter(({ action }) => actions.includes(action))
          .map(({ user_id }) => user_id)
          .sort();
      expect({
        create: whom('create'),
        grant: whom('grant'),
        others: whom('enable', 'disable', 'revoke', 'delete'),
      }).toEqual({
        create: [people.dan.id],
        grant: groups(people.ann.id, people.bob.id, people.dan.id).sort(),
        others: [],
      });
    });
    expect(await system.snapshot()).toEqual(untouched);
  });

  it('enforces without making a twin or taking anything away', async () => {
    const { second, namesake, stranger } = await atTarget();
    await tenant.send('PATCH', `/connectors/${connector.id}`, { mode: 'enforce' });
    await eventually(async () => {
      expect(await system.account(PEOPLE.dan.email)).toMatchObject({ enabled: true, groups: groups('books/use') });
      expect(await plan()).toEqual([]);
    });
    const stays = { enabled: true, groups: groups('Ledger', 'books/use') };
    expect(await atTarget()).toMatchObject({ ann: stays, bob: stays, second, namesake, stranger });
    expect(await system.names()).toEqual(expect.arrayContaining(namesBefore));
    expect(await system.names()).toHaveLength(namesBefore.length + 1);
    expect(await signIns()).toEqual(AT_FIRST);
  });

  it("disables all of a leaver's accounts and reads them back, and none of them can sign in", async () => {
    const { bob, stranger } = await atTarget();
    await tenant.become(people.ann, 'deactivated');
    expect((await tenant.verified(people.ann)).steps).toMatchObject([{ status: 'verified', evidence: 'read_back' }]);
    const closed = { enabled: false, groups: [] };
    expect(await atTarget()).toMatchObject({ ann: closed, second: closed, bob, stranger });
    expect(await signIns()).toEqual({ ...AT_FIRST, ann: false, second: false });
  });

  it('clears a value that it wrote, and leaves one that it never wrote', async () => {
    const field = TITLE_FIELDS[system.type];
    const mapping = field && { [field]: '{{attributes.job_title}}' };
    const textOf = async ({ email }) => (await system.account(email)).text;
    const [writer, successor] = [await company(), await company()];
    const { id } = await connected(writer, { mapping });
    const titled = { department: 'Finance', job_title: 'Bookkeeper' };
    const [cleared, kept] = [await writer.user(titled), await writer.user(titled)];
    for (const user of [cleared, kept])
      await eventually(async () => expect(await textOf(user)).toContain('Bookkeeper'));
    await writer.move(cleared, { job_title: null });
    await eventually(async () => expect(await textOf(cleared)).not.toContain('Bookkeeper'));
    await writer.send('DELETE', `/connectors/${id}`);

    await connected(successor, { mapping });
    const same = await successor.user({ department: 'Finance' }, { email: kept.email, display_name: 'Kit Kemp' });
    await successor.delivered(same);
    expect(await successor.all(`/accounts?user_id=${same.id}`)).toHaveLength(1);
    expect(await textOf(kept)).toContain('Bookkeeper');
  });
}
