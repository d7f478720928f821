import { randomUUID } from 'node:crypto';
import { eventually } from '@tenure/platform/testing';
import { companyWithAccounts } from './accounts-company';

const SALES = { department: 'Sales' };
const company = companyWithAccounts();
const { hire, byHand, account, decide, read, readAgain, writes } = company;
const names = async (filters) => (await company.tenant.all(`/accounts?${filters}`)).map(({ name }) => name).sort();

describe('the inventory', () => {
  it('links by employee number, address and name in any case, suggests by likeness, and says why', async () => {
    const [ada, ben, cy] = [await hire('ada'), await hire('ben'), await hire('cy')];
    const dee = await hire('dee', {}, { display_name: 'Dee Møller' });
    const { id: target_id } = await byHand('u1', { employeeNumber: 'e-ADA', groups: ['Pay', 'Approve'] });
    await byHand('u2', { email: 'BEN@example.com' });
    await byHand('Cy@Example.com');
    await byHand('u4', { displayName: 'Møller, Dee' });
    await byHand('u5', { email: 'ada@example.com', employeeNumber: 'E-ben' });
    await byHand('backup');
    const connector = await read({ mode: 'observe' });

    expect(await account('u1')).toMatchObject({
      connector_id: connector.id,
      target_id,
      enabled: true,
      groups: ['Approve', 'Pay'],
      match: 'linked',
      user_id: ada.id,
      matched_by: 'employee_number',
      candidates: [],
      observed_at: expect.stringMatching(/Z$/),
    });
    expect(await account('u2')).toMatchObject({ match: 'linked', user_id: ben.id, matched_by: 'email' });
    expect(await account('Cy@Example.com')).toMatchObject({ match: 'linked', user_id: cy.id, matched_by: 'name' });
    expect(await account('u4')).toMatchObject({
      match: 'suggested',
      user_id: null,
      candidates: [{ user_id: dee.id, reasons: ['similar_name'] }],
    });
    const disputed = await account('u5');
    expect(disputed).toMatchObject({ match: 'suggested', user_id: null });
    expect(disputed.candidates.map(({ user_id }) => user_id).sort()).toEqual([ada.id, ben.id].sort());
    expect(await account('backup')).toMatchObject({ match: 'unmatched', user_id: null, candidates: [] });
    expect(await company.tenant.get(`/connectors/${connector.id}`)).toMatchObject({ doubts: 2 });
  });

  it('filters by connector, person, match, state and text', async () => {
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com' });
    await byHand('u2', { email: 'ada@example.com', enabled: false });
    await byHand('100%_backup', { employeeNumber: 'X-77' });
    await byHand('printer');
    const { id } = await read({ mode: 'observe' });
    await decide('printer', 'ignore', { reason: 'A device.' });

    expect(await names(`connector_id=${id}`)).toEqual(['100%_backup', 'printer', 'u1', 'u2']);
    expect(await names(`connector_id=${randomUUID()}`)).toEqual([]);
    expect(await names(`user_id=${ada.id}`)).toEqual(['u1']);
    expect(await names('match=linked')).toEqual(['u1']);
    expect(await names('match=suggested')).toEqual(['u2']);
    expect(await names('match=unmatched')).toEqual(['100%_backup']);
    expect(await names('match=ignored')).toEqual(['printer']);
    expect(await names('enabled=false')).toEqual(['u2']);
    expect(await names('enabled=true&q=ADA@')).toEqual(['u1']);
    expect(await names('q=x-77')).toEqual(['100%_backup']);
    expect(await names('q=%25_')).toEqual(['100%_backup']);
    expect(await company.tenant.get('/accounts?limit=1&offset=3')).toMatchObject({ items: [{}], total: 4 });
    expect(await company.tenant.refusal('GET', '/accounts?match=maybe')).toBe('400 invalid_input');
  });

  it('follows an account by its id through a renaming, and notes when it is gone', async () => {
    const ada = await hire('ada');
    const { id: targetId } = await byHand('u1', { email: 'ada@example.com' });
    await read({ mode: 'observe' });
    const { id } = await account('u1');
    company.system.keep({ id: targetId, userName: 'renamed', active: true });
    await readAgain();
    expect(await company.tenant.all('/accounts')).toMatchObject([{ id, name: 'renamed', user_id: ada.id }]);
    company.system.users.delete(targetId);
    await readAgain();
    expect({ present: await names(''), gone: await names('gone=true') }).toEqual({ present: [], gone: ['renamed'] });
  });

  it('matches an account to someone who is hired after it was read', async () => {
    await byHand('u1', { email: 'ada@example.com' });
    await read({ mode: 'observe' });
    const ada = await hire('ada');
    await eventually(async () => expect(await account('u1')).toMatchObject({ match: 'linked', user_id: ada.id }));
  });

  it("links by an admin's own key, and closes that account when its owner leaves", async () => {
    const ada = await hire('ada', { badge: 'B-7' });
    company.system.keep({ id: 'one', userName: 'u1', nickName: 'b-7', active: true });
    await read();
    expect(await account('u1')).toMatchObject({ match: 'unmatched' });
    await company.change({ match_keys: { nickName: '{{attributes.badge}}' } });
    await eventually(async () =>
      expect(await account('u1')).toMatchObject({ user_id: ada.id, matched_by: 'custom_key' }),
    );

    company.system.keep({ id: 'two', userName: 'u2', nickName: 'B-7', active: true });
    expect(await company.leave(ada)).toMatchObject({ status: 'verified' });
    expect([...company.system.users.values()]).toMatchObject([{ active: false }, { active: false }]);
  });

  it('concludes nothing from a listing that fails part way', async () => {
    for (const n of [1, 2, 3, 4, 5]) await byHand(`u${n}`);
    const connector = await read({ mode: 'observe' });
    const state = async () => ({
      accounts: await company.tenant.all('/accounts'),
      findings: await company.tenant.all(`/connectors/${connector.id}/reconciliation/discrepancies`),
      listed_at: (await company.tenant.get(`/connectors/${connector.id}`)).listed_at,
    });
    const before = await state();
    company.system.users.delete(company.system.user('u1').id);
    company.system.user('u2').active = false;
    company.system.fault = ({ path, query }) => (path === '/Users' && query.startIndex > 1 ? [403, {}] : null);
    expect(await readAgain()).toMatchObject({ status: 'failed' });
    expect(await state()).toEqual(before);

    company.system.fault = null;
    await readAgain();
    expect(await names('enabled=true')).toEqual(['u3', 'u4', 'u5']);
  });

  it('appends no account events on a second reading, and one for an account that has changed', async () => {
    await hire('ada', SALES);
    await hire('ben');
    await byHand('u1', { email: 'ada@example.com', groups: ['Pay'] });
    await byHand('u2', { email: 'ben@example.com', enabled: false });
    await byHand('backup', { groups: ['Pay'] });
    await hire('cy', SALES);
    await read();
    const events = async () =>
      (await company.sql(`SELECT type FROM events WHERE tenant_id = $1 AND type LIKE 'account.%'`)).length;
    const [count, { observed_at }] = [await events(), await account('backup')];
    expect(count).toBeGreaterThanOrEqual(4);
    await readAgain();
    expect(await events()).toBe(count);
    expect((await account('backup')).observed_at > observed_at).toBe(true);
    company.system.user('backup').active = false;
    await readAgain();
    expect(await events()).toBe(count + 1);
  });
});

describe("an admin's decision", () => {
  it('links an account against its keys, for good', async () => {
    const [ada] = [await hire('ada'), await hire('ben')];
    const made = await byHand('u1');
    await read({ mode: 'observe' });
    const linked = { match: 'linked', user_id: ada.id, matched_by: 'admin' };
    expect(await decide('u1', 'link', { user_id: ada.id })).toMatchObject(linked);
    company.system.keep({ ...made, externalId: 'E-ben', emails: [{ value: 'ben@example.com' }] });
    await readAgain();
    expect(await account('u1')).toMatchObject({ ...linked, addresses: ['ben@example.com'] });
  });

  it('unlinks an account for good, so that it stays as it is when that person leaves', async () => {
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com', employeeNumber: 'E-ada' });
    await read();
    expect(await decide('u1', 'unlink')).toMatchObject({ match: 'unmatched', user_id: null });
    await readAgain();
    expect(await company.leave(ada)).toMatchObject({ status: 'verified', steps: [{ evidence: 'attested' }] });
    expect(await account('u1')).toMatchObject({ match: 'unmatched', user_id: null, enabled: true });
    expect(writes()).toEqual([]);
  });

  it('ignores an account for good, so that neither a leaver nor a fix writes to it', async () => {
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com', groups: ['app/use'] });
    await byHand('backup', { groups: ['app/use'] });
    const connector = await read();
    const { open } = await readAgain();
    expect(open).toHaveLength(2);
    for (const name of ['u1', 'backup'])
      expect(await decide(name, 'ignore', { reason: 'Shared.' })).toMatchObject({
        match: 'ignored',
        reason: 'Shared.',
      });
    for (const { id } of open)
      await company.tenant.call('POST', `/connectors/${connector.id}/reconciliation/discrepancies/${id}/fix`);
    await company.change({ auto_fix: ['orphan_account', 'leaver_enabled', 'permission_drift'] });

    expect((await company.leave(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
    expect((await readAgain()).open).toEqual([]);
    expect(await names('match=ignored')).toEqual(['backup', 'u1']);
    expect(writes()).toEqual([]);
  });

  it('moves the grants to another primary account, for good', async () => {
    const ada = await hire('ada', SALES);
    await byHand('ada@example.com', { employeeNumber: 'E-ada' });
    await byHand('adm-ada', { employeeNumber: 'E-ada', groups: ['Admins'] });
    await read();
    expect(company.system.account('adm-ada').groups).toEqual(['Admins']);
    expect(await account('ada@example.com')).toMatchObject({ primary: true, groups: ['app/use'] });

    expect(await decide('adm-ada', 'make-primary')).toMatchObject({ primary: true });
    await readAgain();
    expect(await account('adm-ada')).toMatchObject({ primary: true, groups: ['Admins', 'app/use'] });
    expect(await account('ada@example.com')).toMatchObject({ primary: false, user_id: ada.id, enabled: true });
    await company.tenant.grant(ada, 'app/extra');
    await company.shows('adm-ada', { groups: ['Admins', 'app/extra', 'app/use'] });
    expect(company.system.account('ada@example.com').groups).not.toContain('app/extra');
  });

  it('is refused for an unknown person, for an account that is taken, and without a reason', async () => {
    const [ada, ben] = [await hire('ada'), await hire('ben')];
    await byHand('u1', { email: 'ada@example.com' });
    await byHand('u2');
    await read({ mode: 'observe' });
    const before = await company.tenant.all('/accounts');
    const [taken, free] = [(await account('u1')).id, (await account('u2')).id];
    const send = (path, body) => company.tenant.call('POST', `/accounts/${path}`, body);

    expect((await send(`${free}/link`, { user_id: randomUUID() })).body).toMatchObject({
      status: 400,
      errors: [{ field: 'user_id' }],
    });
    expect((await send(`${taken}/link`, { user_id: ben.id })).status).toBe(409);
    expect((await send(`${free}/ignore`, {})).body).toMatchObject({ status: 400, errors: [{ field: 'reason' }] });
    expect((await send(`${free}/make-primary`)).status).toBe(409);
    expect((await send(`${randomUUID()}/link`, { user_id: ada.id })).status).toBe(404);
    expect(await company.tenant.all('/accounts')).toEqual(before);

    await send(`${taken}/unlink`);
    expect((await send(`${taken}/link`, { user_id: ben.id })).body).toMatchObject({ user_id: ben.id });
  });

  it('is made in bulk for all of the accounts, or for none', async () => {
    const [ada, ben] = [await hire('ada'), await hire('ben')];
    await byHand('u1', { email: 'ada@example.com', enabled: false });
    await byHand('u2', { email: 'ben@example.com', enabled: false });
    await byHand('u3');
    await byHand('u4');
    await read({ mode: 'observe' });
    const [u1, u2, u3, u4] = await Promise.all([1, 2, 3, 4].map(async (n) => (await account(`u${n}`)).id));
    const bulk = (action, account_ids, more) =>
      company.tenant.call('POST', '/accounts/bulk', { action, account_ids, ...more });

    expect((await bulk('link', [u1, u3])).status).toBe(400);
    expect((await bulk('link', [u1, randomUUID()])).status).toBe(404);
    expect((await bulk('ignore', [u3, u4])).status).toBe(400);
    expect(await names('match=suggested')).toEqual(['u1', 'u2']);

    expect((await bulk('link', [u1, u2])).body.items).toMatchObject([{ user_id: ada.id }, { user_id: ben.id }]);
    expect((await bulk('link', [u3, u2], { user_id: ada.id })).status).toBe(409);
    expect((await bulk('make_primary', [u1, u3])).status).toBe(409);
    expect((await bulk('make_primary', [u1, u2])).body.items).toMatchObject([{ primary: true }, { primary: true }]);
    expect(await names('match=unmatched')).toEqual(['u3', 'u4']);
    await bulk('ignore', [u3, u4], { reason: 'Devices.' });
    await bulk('unlink', [u2]);
    await readAgain();
    expect((await company.tenant.all('/accounts')).map(({ name, match }) => `${name} ${match}`).sort()).toEqual([
      'u1 linked',
      'u2 unmatched',
      'u3 ignored',
      'u4 ignored',
    ]);
  });
});

describe('a new hire', () => {
  const withheld = (user) => company.tenant.delivered(user, ['withheld']);

  it('gets the account that was there, under its own name, and no twin', async () => {
    await byHand('u1', { email: 'ada@example.com', groups: ['Pay'] });
    await company.connect();
    const ada = await company.joined({ email: 'ada@example.com' });
    expect(await company.system.names()).toEqual(['u1']);
    expect(company.system.account('u1')).toMatchObject({ enabled: true, groups: ['Pay', 'app/use'] });
    await company.tenant.send('PATCH', `/users/${ada.id}`, { email: 'ada.new@example.com' });
    await eventually(async () => expect(await company.system.names()).toEqual(['ada.new@example.com']));
  });

  it('does not inherit a disabled account of the same name until an admin says so', async () => {
    await byHand('ann@example.com', { enabled: false, groups: ['Billing admins'] });
    await company.connect();
    const ann = await hire('ann', SALES);
    await withheld(ann);
    expect(await account('ann@example.com')).toMatchObject({ match: 'suggested', candidates: [{ user_id: ann.id }] });
    expect(writes()).toEqual([]);

    await decide('ann@example.com', 'link', { user_id: ann.id });
    expect(company.system.account('ann@example.com')).toMatchObject({ enabled: true });
    expect(company.system.users.size).toBe(1);
  });

  it('does not get an account of their mapped name that has another employee number', async () => {
    await byHand('john.smith', { employeeNumber: '4711', groups: ['Board'] });
    await company.connect({ mapping: { userName: '{{email_local}}' } });
    await withheld(await hire('john.smith', SALES));
    expect(await account('john.smith')).toMatchObject({ match: 'suggested', user_id: null });
    expect(writes()).toEqual([]);
  });

  it("gets no twin beside a namesake's account until an admin rules that it is not theirs", async () => {
    await byHand('u1', { displayName: 'Ada Quill' });
    await company.connect();
    const before = company.system.account('u1');
    await withheld(await hire('ada', SALES, { display_name: 'Ada Quill' }));
    expect(writes()).toEqual([]);
    await decide('u1', 'unlink');
    expect(company.system.account('ada@example.com')).toMatchObject({ enabled: true, groups: ['app/use'] });
    expect(company.system.account('u1')).toEqual(before);
  });

  it('gets no account while the target cannot be read whole', async () => {
    for (const n of [1, 2, 3]) await byHand(`u${n}`);
    await byHand('u4', { employeeNumber: 'E-ada' });
    company.system.fault = ({ path, query }) => (path === '/Users' && query.startIndex > 1 ? [403, {}] : null);
    await company.connect();
    await company.tenant.delivered(await hire('ada', SALES), ['failing', 'parked']);
    expect(writes()).toEqual([]);
    company.system.fault = null;
    await company.shows('u4', { groups: ['app/use'] });
    expect(company.system.users.size).toBe(4);
  });
});
