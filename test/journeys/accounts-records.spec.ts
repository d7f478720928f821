import { randomBytes } from 'node:crypto';
import { eventually, tablesHolding, Tenant, tenure } from '@tenure/platform/testing';
import { embedded } from '../servers';
import { companyWithAccounts, DATABASE } from './accounts-company';

const SALES = { department: 'Sales' };
const company = companyWithAccounts();
const { hire, byHand, account, decide, read, readAgain, leave, idle, writes } = company;

async function rebuild() {
  expect((await tenure(['rebuild', '--tenant', company.tenant.id], embedded.env)).stderr).toBe('');
  await idle();
}

async function erase(user) {
  await company.tenant.archive(user);
  await company.tenant.post(`/users/${user.id}/erase`);
  await idle();
}

it('rebuilds links, decisions and proofs from the events, under the hash chain, and sends nothing', async () => {
  const [ada, ben, cy] = [await hire('ada', SALES), await hire('ben', SALES), await hire('cy')];
  await company.tenant.grant(cy, 'wiki/use');
  await byHand('u1', { email: 'ada@example.com' });
  await byHand('u2', { email: 'cy@example.com' });
  for (const name of ['second', 'printer', 'backup']) await byHand(name);
  await read();
  await decide('second', 'link', { user_id: ada.id });
  await decide('second', 'make-primary');
  await decide('u2', 'unlink');
  await decide('printer', 'ignore', { reason: 'A device.' });
  await leave(cy);
  await company.tenant.post(`/governance/users/${cy.id}/offboarding/attest`, {
    application_id: company.tenant.applications.get('wiki'),
    reason: 'I looked myself.',
  });
  await leave(ben);
  company.system.enable(ben.email);
  await readAgain();

  const answers = async () => ({
    accounts: await company.tenant.all('/accounts'),
    offboardings: [await company.tenant.offboarding(ben), await company.tenant.offboarding(cy)],
    commands: await company.tenant.commands(),
    alerts: await company.alerts(),
    calls: company.system.calls.length,
  });
  const before = await answers();
  expect(before.offboardings).toMatchObject([
    { status: 'needs_attention', history: [{ verified: true }, { verified: false }] },
    { status: 'verified', steps: [{ evidence: 'attested' }, { evidence: 'attested' }] },
  ]);
  for (const table of ['account_keys', 'accounts', 'target_groups', 'proofs', 'attestations'])
    await company.sql(`DELETE FROM ${table} WHERE tenant_id = $1`);
  await rebuild();
  expect(await answers()).toEqual(before);

  expect(await company.tenant.get('/audit/verify')).toMatchObject({ valid: true });
  await eventually(async () =>
    expect((await company.tenant.all('/audit')).map(({ action }) => action)).toEqual(
      expect.arrayContaining([
        'account.linked',
        'account.made-primary',
        'account.unlinked',
        'account.ignored',
        'offboarding.verified',
        'offboarding.withdrawn',
      ]),
    ),
  );
  await readAgain();
  expect(await account('u2')).toMatchObject({ match: 'unmatched' });
});

describe('erasure', () => {
  const secret = (what) => `${what}${randomBytes(5).toString('hex')}`;

  it.each(['enforce', 'offboard', 'observe'])(
    "in %s leaves no name or address of the person's accounts",
    async (mode) => {
      // Every value has the same mark, so that one search of the database covers them all.
      const mark = secret('');
      const kinds = ['address', 'number', 'login', 'alias', 'fullName', 'second', 'doubtful', 'ignored', 'note'];
      const personal = Object.fromEntries(kinds.map((kind) => [kind, kind + mark]));
      const email = `${personal.address}@example.com`;
      const user = await company.tenant.user(SALES, { email, external_id: personal.number });
      await byHand(personal.login, { email, displayName: personal.fullName, groups: ['app/use'] });
      await byHand(personal.second, { employeeNumber: personal.number, email: `${personal.alias}@example.org` });
      await byHand(personal.doubtful, { email, enabled: false });
      await byHand(personal.ignored, { email });
      await byHand('backup');
      await read({ mode });
      await decide(personal.ignored, 'ignore', { reason: personal.note });
      await leave(user);
      await readAgain();
      await company.tenant.reconcile(company.connector, { dry_run: true });
      expect(await tablesHolding(DATABASE, personal.alias)).toContain('accounts');

      const traces = () => tablesHolding(DATABASE, mark);
      await erase(user);
      await eventually(async () => expect(await traces()).toEqual([]), 15_000, 500);
      await readAgain();
      await rebuild();
      expect(await traces()).toEqual([]);
      expect(await account('backup')).toBeDefined();
      expect(await company.tenant.get('/audit/verify')).toMatchObject({ valid: true });
    },
  );

  it.each([
    ['is only observed', { mode: 'observe' }, { email: 'ada@example.com' }],
    ['may be theirs', {}, { email: 'ada@example.com', employeeNumber: '4711' }],
  ])('verifies no step whose enabled account %s', async (_, settings, keys) => {
    const ada = await hire('ada');
    await byHand('u1', keys);
    await read(settings);
    await leave(ada);
    await erase(ada);
    await readAgain();
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      verified_at: null,
      steps: [{ status: 'unconfirmed' }],
    });
    expect(writes()).toEqual([]);
  });

  it.each([
    ['was only like theirs', { displayName: 'Ada Quill', email: 'ben@example.com' }, () => {}],
    [
      'was theirs, and is handed on',
      { email: 'ada@example.com' },
      (made) => company.system.keep({ ...made, externalId: 'E-ben', emails: [{ value: 'ben@example.com' }] }),
    ],
  ])("does not hide from a later leaver's search an account that %s", async (_, keys, meanwhile) => {
    const ada = await hire('ada', {}, { display_name: 'Ada Quill' });
    const made = structuredClone(await byHand('u1', keys));
    await read();
    await leave(ada);
    await erase(ada);
    meanwhile(made);
    const ben = await hire('ben');
    await readAgain();
    const { status } = await leave(ben);
    expect({ status, enabled: company.system.account('u1').enabled }).not.toEqual({
      status: 'verified',
      enabled: true,
    });
  });

  it('reaches a doubtful account once the last of its candidates is erased', async () => {
    const [first, second] = [secret('first'), secret('second')];
    const people = [await hire(first), await hire(second)];
    await byHand(`${first}@example.com`, { email: `${second}@example.com` });
    await read();
    for (const user of people) await erase(user);
    await eventually(async () => expect(await tablesHolding(DATABASE, first)).toEqual([]), 5000, 500);
  });

  it('strands no disable, and verifies no target that was not searched before it', async () => {
    await read({ delete_on_erasure: false });
    const ada = await company.joined({ external_id: 'E-ada' });
    await company.change({ enabled: false });
    await byHand('adm-ada', { employeeNumber: 'E-ada' });
    await leave(ada);
    await erase(ada);
    expect((await company.tenant.offboarding(ada)).steps).toMatchObject([{ status: 'pending' }]);
    await company.change({ enabled: true });
    expect(company.system.account(ada.email)).toMatchObject({ enabled: false, groups: [] });
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      verified_at: null,
      steps: [{ status: 'unconfirmed' }],
    });
  });
});

it("keeps one tenant from seeing, deciding or being matched to another's accounts", async () => {
  const ada = await hire('ada');
  await byHand('u1', { email: 'ada@example.com' });
  await byHand('u2', { email: 'ben@example.com' });
  const other = await Tenant.provision(embedded.url);
  const ben = await other.user({}, { email: 'ben@example.com' });
  const connector = await read({ mode: 'observe' });
  const before = await company.tenant.all('/accounts');
  const [u1, u2] = [await account('u1'), await account('u2')];
  expect(u2).toMatchObject({ match: 'unmatched' });

  for (const filters of ['', `connector_id=${connector.id}`, `user_id=${ada.id}`, 'q=u1'])
    expect(await other.all(`/accounts?${filters}`)).toEqual([]);
  for (const [method, path, body] of [
    ['GET', `/accounts/${u1.id}`],
    ['GET', `/connectors/${connector.id}/plan`],
    ['GET', `/connectors/${connector.id}/report`],
    ['POST', `/accounts/${u2.id}/link`, { user_id: ben.id }],
    ['POST', `/accounts/${u1.id}/unlink`],
    ['POST', `/accounts/${u1.id}/ignore`, { reason: 'Not ours.' }],
    ['POST', `/accounts/${u1.id}/make-primary`],
    ['POST', '/accounts/bulk', { action: 'unlink', account_ids: [u1.id] }],
  ])
    expect([path, await other.refusal(method, path, body)]).toEqual([path, '404 not_found']);
  expect(await company.tenant.refusal('POST', `/accounts/${u2.id}/link`, { user_id: ben.id })).toBe(
    '400 invalid_input',
  );
  expect(await company.tenant.all('/accounts')).toEqual(before);
});
