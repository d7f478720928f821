import { eventually } from '@tenure/platform/testing';
import { DAY } from '../servers';
import { companyWithAccounts } from './accounts-company';

const HOUR = DAY / 24;
const SALES = { department: 'Sales' };
const CLOSED = { enabled: false, groups: [] };
const company = companyWithAccounts();
const { hire, byHand, decide, read, readAgain, leave, idle, writes, sql } = company;

const stepOf = async (user) => (await company.tenant.offboarding(user)).steps[0];
const findings = () => company.tenant.all(`/connectors/${company.connector.id}/reconciliation/discrepancies`);

describe('a leaver', () => {
  it('loses an account that was made by hand where Tenure gave them nothing', async () => {
    await read();
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com', groups: ['app/use'] });
    expect(await leave(ada)).toMatchObject({
      status: 'verified',
      steps: [
        { connector_id: company.connector.id, evidence: 'read_back', accounts: [{ name: 'u1', enabled: false }] },
      ],
    });
    expect(company.system.account('u1')).toMatchObject(CLOSED);
  });

  it('loses a second account with the same employee number, and one with the same name in other case', async () => {
    await read();
    const ada = await hire('ada', SALES);
    await idle();
    await byHand('adm-ada', { employeeNumber: 'E-ada', groups: ['app/use'] });
    company.system.keep({ id: 'other-case', userName: 'Ada@Example.com', active: true });
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
    for (const name of ['ada@example.com', 'adm-ada', 'Ada@Example.com'])
      expect(company.system.account(name)).toMatchObject(CLOSED);
  });

  it("is verified though another leaver's listing overtakes the read-back", async () => {
    await read();
    const [ada, ben] = [await hire('ada'), await hire('ben')];
    const logins = ['u1', 'u2'];
    for (const login of logins) await byHand(login, { employeeNumber: 'E-ada', groups: ['app/use'] });
    const [stalled, freed] = [Promise.withResolvers(), Promise.withResolvers()];
    let readBacks = 0;
    company.system.fault = async ({ method, path }) => {
      const isClosed = logins.every((login) => !company.system.account(login).enabled);
      if (method !== 'GET' || !path.startsWith('/Users/') || !isClosed || ++readBacks !== 2) return null;
      stalled.resolve();
      return freed.promise;
    };
    await company.tenant.become(ada, 'deactivated');
    await stalled.promise;
    await company.tenant.become(ben, 'deactivated');
    await company.tenant.verified(ben);
    freed.resolve(null);
    expect((await company.tenant.verified(ada)).steps).toMatchObject([{ evidence: 'read_back' }]);
  });

  it.each([null, 'ada@example.org'])('is found by former keys when their last row has the email %s', async (email) => {
    await read();
    const event = (type, attributes) => company.tenant.hr({ type, person_id: 'E-ada', attributes });
    await event('joiner', { email: 'ada@example.com' });
    await byHand('u1', { email: 'ada@example.com' });
    await byHand('u2', { employeeNumber: 'E-ada' });
    await event('leaver', { email });
    const ada = await company.tenant.person('E-ada');
    expect(ada.email).toBe(email);
    await company.tenant.verified(ada);
    expect([...company.system.users.values()]).toMatchObject([{ active: false }, { active: false }]);
  });

  it('is removed from a group that was renamed at the target', async () => {
    await read();
    const ada = await company.joined();
    for (const group of company.system.groups.values()) group.name = 'Renamed';
    await readAgain();
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
    expect(company.system.account(ada.email)).toMatchObject(CLOSED);
  });

  it('is verified by a search where they have no account, with what was not covered', async () => {
    await byHand('backup');
    await company.tenant.entitlement('wiki/read');
    await read();
    const { status, steps, not_covered } = await leave(await hire('ada'));
    expect({ status, steps }).toMatchObject({ status: 'verified', steps: [{ evidence: 'searched', accounts: [] }] });
    expect(not_covered).toContainEqual(expect.objectContaining({ name: 'wiki', connector_id: null }));
    expect(writes()).toEqual([]);
  });

  it("is not kept waiting by someone else's account that has taken over their address", async () => {
    const [ada] = [await hire('ada'), await hire('ben', SALES)];
    await read();
    company.system.user('ben@example.com').emails.push({ value: ada.email });
    company.system.keep(company.system.user('ben@example.com'));
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
    expect(company.system.account('ben@example.com')).toMatchObject({ enabled: true, groups: ['app/use'] });
  });

  it('is unconfirmed while the target cannot be searched whole, and verified once it can', async () => {
    await read();
    const ada = await company.joined({ external_id: 'E-ada' });
    for (const n of [1, 2, 3]) await byHand(`u${n}`);
    await byHand('adm-ada', { employeeNumber: 'E-ada' });
    company.system.fault = ({ path, query }) => (path === '/Users' && query.startIndex > 1 ? [403, {}] : null);
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed', error: expect.stringContaining('403') }]);
    expect(company.system.account(ada.email)).toMatchObject(CLOSED);
    company.system.fault = null;
    await company.tenant.verified(ada);
    expect(company.system.account('adm-ada')).toMatchObject(CLOSED);
  });

  it.each(['pending', 'failed'])('is unconfirmed once a connector whose step is %s is deleted', async (status) => {
    const { id } = await read({ max_attempts: 1 });
    const ada = await company.joined();
    if (status === 'pending') await company.change({ enabled: false });
    company.system.fault = () => [403, {}];
    expect((await leave(ada)).steps).toMatchObject([{ status }]);
    await company.tenant.send('DELETE', `/connectors/${id}`);
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      verified_at: null,
      steps: [{ status: 'unconfirmed' }],
    });
  });
});

describe('an edit within Tenure', () => {
  const isOpen = async (user) => {
    await readAgain();
    expect((await company.tenant.offboarding(user)).status).not.toBe('verified');
  };

  it.each([
    ['linked', { mode: 'observe' }, {}],
    ['suggested', {}, { employeeNumber: '4711' }],
  ])('of the mapping does not verify a leaver whose %s account had the mapped name', async (match, settings, keys) => {
    const ada = await hire('ada');
    await byHand('ada', keys);
    await read({ ...settings, mapping: { userName: '{{email_local}}' } });
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed', accounts: [{ match }] }]);
    await company.change({ mapping: { userName: '{{email}}' } });
    await isOpen(ada);
  });

  it("of an admin's keys does not verify a leaver whose account they found", async () => {
    const ada = await hire('ada', { badge: 'B-7' });
    company.system.keep({ id: 'one', userName: 'u1', nickName: 'B-7', active: true });
    await read({ mode: 'observe', match_keys: { nickName: '{{attributes.badge}}' } });
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
    await company.change({ match_keys: {} });
    await isOpen(ada);
  });

  it("of the leaver's own keys does not verify them", async () => {
    const ada = await hire('ada', {}, { display_name: 'Ada Quill' });
    await byHand('u1', { displayName: 'Ada Quill' });
    await read();
    await leave(ada);
    const others = { email: 'other@example.org', external_id: 'E-other', display_name: 'Someone Else' };
    await company.tenant.send('PATCH', `/users/${ada.id}`, others);
    await isOpen(ada);
  });

  it.each([
    [
      'deletes the entitlement',
      async () =>
        company.tenant.send('DELETE', `/governance/entitlements/${await company.tenant.entitlement('app/pay')}`),
    ],
    ['gives the entitlement another external id', () => company.tenant.describe('app/pay', { external_id: 'other' })],
    ['ignores the account', () => decide('u1', 'ignore', { reason: 'Later.' })],
  ])('that %s does not verify a leaver who is still in its group', async (_, edit) => {
    const ada = await hire('ada');
    await company.tenant.entitlement('app/pay');
    await byHand('u1', { employeeNumber: 'E-ada', enabled: false, groups: ['app/pay'] });
    await read({ mode: 'observe' });
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
    await edit();
    await isOpen(ada);
  });

  it('that replaces the connector verifies a leaver only once the new one has closed the account', async () => {
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com' });
    const { id } = await read({ mode: 'observe' });
    await leave(ada);
    await company.tenant.send('DELETE', `/connectors/${id}`);
    await read({ mode: 'observe' });
    await isOpen(ada);
    await company.change({ mode: 'offboard' });
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      status: 'verified',
      steps: [{ evidence: 'read_back' }],
    });
    expect(company.system.account('u1')).toMatchObject(CLOSED);
  });

  it('that adds a connector takes back a proof which did not cover it', async () => {
    const ada = await hire('ada');
    await byHand('u1', { email: 'ada@example.com' });
    expect(await leave(ada)).toMatchObject({ status: 'verified', steps: [] });
    await read({ mode: 'observe' });
    await isOpen(ada);
  });
});

describe("a named person's word", () => {
  const attest = (user, step, api = company.tenant) =>
    api.call('POST', `/governance/users/${user.id}/offboarding/attest`, { reason: 'I looked myself.', ...step });
  const attested = () => ({
    status: 'verified',
    evidence: 'attested',
    confirmed_by: expect.objectContaining({ id: expect.any(String) }),
    confirmed_at: expect.any(String),
  });

  it.each([
    ['link', () => ({ status: 'verified', evidence: 'read_back' }), false],
    ['unlink', attested, true],
    ['ignore', attested, true],
  ])('settles a doubtful account by %s', async (action, step, enabled) => {
    const ada = await hire('ada', {}, { display_name: 'Ada Quill' });
    await byHand('u1', { displayName: 'Ada Quill' });
    await read();
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed', accounts: [{ match: 'suggested' }] }]);
    expect(writes()).toEqual([]);
    await decide('u1', action, { link: { user_id: ada.id }, ignore: { reason: 'A namesake.' } }[action]);
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      status: 'verified',
      steps: [{ ...step(), accounts: [{ name: 'u1', enabled, match: enabled ? 'ruled_out' : 'linked' }] }],
    });
    expect(company.system.account('u1')).toMatchObject({ enabled });
  });

  it("verifies an application without a connector, and is told apart from a consumer's report", async () => {
    const ada = await hire('ada');
    for (const name of ['crm/use', 'wiki/use']) await company.tenant.grant(ada, name);
    const [crm, wiki] = (await leave(ada)).steps;
    const { body } = await attest(ada, { application_id: crm.application_id });
    expect(body).toMatchObject({ status: 'in_progress', steps: [attested(), { status: 'unconfirmed' }] });
    const { application_id, sequence } = wiki;
    await company.tenant.post('/provisioning/results', {
      results: [{ user_id: ada.id, application_id, sequence, status: 'applied' }],
    });
    expect((await company.tenant.verified(ada)).steps).toMatchObject([
      { evidence: 'attested', read_back_at: null },
      { evidence: 'reported', read_back_at: null },
    ]);
  });

  it('verifies what a target does not show, and counts for that leaving alone', async () => {
    company.system.quirks.hidesMembers = true;
    const { id: connector_id } = await read();
    const ada = await company.joined();
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
    expect((await attest(ada, { connector_id })).body).toMatchObject({ status: 'verified', steps: [attested()] });
    await company.tenant.become(ada, 'active');
    await company.shows(ada.email, { enabled: true });
    expect((await leave(ada)).steps).toMatchObject([{ status: 'unconfirmed' }]);
  });

  it('is refused against what the target shows, without a step, and from a member', async () => {
    const ada = await hire('ada');
    await byHand('ada@example.com');
    const { id: connector_id, application_id } = await read({ mode: 'observe' });
    expect((await attest(ada, { connector_id })).status).toBe(404);
    await leave(ada);
    expect((await attest(ada, { connector_id })).status).toBe(409);
    expect((await attest(ada, { application_id })).status).toBe(404);
    expect((await attest(ada, {})).status).toBe(400);
    expect((await attest(ada, { connector_id }, await company.tenant.member())).status).toBe(403);
    expect(await stepOf(ada)).toMatchObject({ status: 'unconfirmed' });
  });
});

describe('the later checks', () => {
  let ada;

  /** Moves all of the tenant's times at the connector back, until the leaver's next check is due. Answers how far. */
  async function nextCheck() {
    const wait = Date.parse((await stepOf(ada)).next_check_at) - Date.now();
    const back = (...columns) => columns.map((column) => `${column} = ${column} - $2::interval`).join();
    const written = `to_char(((record::jsonb ->> 'writtenAt')::timestamptz - $2::interval) AT TIME ZONE 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.MS"Z"')`;
    await sql(
      `WITH leaving AS (UPDATE offboardings SET ${back('started_at')} WHERE tenant_id = $1),
            listing AS (UPDATE connector_states SET ${back('listed_at')} WHERE tenant_id = $1),
            writing AS (UPDATE accounts SET record = (record::jsonb || jsonb_build_object('writtenAt', ${written}))::text WHERE tenant_id = $1)
       UPDATE deliveries
       SET ${back('commanded_at', 'applied_at', 'read_back_at', 'searched_at', 'search_from', 'next_attempt_at')}
       WHERE tenant_id = $1`,
      `${wait} milliseconds`,
    );
    await company.sql(`SELECT pg_notify('tenure_deliveries', $1)`);
    await idle();
    return wait;
  }

  beforeEach(async () => {
    await read();
    ada = await company.joined({ external_id: 'E-ada' });
    expect(await leave(ada)).toMatchObject({ status: 'verified' });
    company.system.calls.length = 0;
  });

  it('read a leaver again after an hour, a day and a week, and write nothing', async () => {
    const [hours, reads] = [[], []];
    for (let passed = 0; hours.length < 3;) {
      passed += await nextCheck();
      hours.push(Math.round(passed / HOUR));
      reads.push(company.sent('GET', new RegExp(company.system.user(ada.email).id)).length);
    }
    expect(hours).toEqual([1, 24, 168]);
    expect(new Set([0, ...reads]).size).toBe(4);
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      status: 'verified',
      steps: [{ next_check_at: null }],
      history: [{ verified: true }],
    });
    expect({ writes: writes(), alerts: await company.alerts() }).toEqual({ writes: [], alerts: [] });
  });

  it.each([
    ['is enabled again', () => company.system.enable(ada.email), 'leaver_enabled'],
    ['is put back in a group', () => company.system.addTo(ada.email, 'app/use'), 'permission_drift'],
    ['is made anew', () => byHand('adm-ada', { employeeNumber: 'E-ada' }), 'leaver_enabled'],
  ])('withdraw the proof with an alert when an account %s, until that is fixed', async (_, undo, type) => {
    await nextCheck();
    await undo();
    await nextCheck();
    expect(await company.tenant.offboarding(ada)).toMatchObject({
      status: 'needs_attention',
      verified_at: null,
      steps: [{ status: 'failed', evidence: null }],
      history: [{ verified: true }, { verified: false }],
    });
    expect((await company.alerts()).filter((kind) => kind === 'verification_withdrawn')).toHaveLength(1);
    expect(writes()).toEqual([]);

    const open = await findings();
    expect(open).toMatchObject([{ type, user_id: ada.id }]);
    await company.tenant.post(`/connectors/${company.connector.id}/reconciliation/discrepancies/${open[0].id}/fix`);
    expect((await company.tenant.verified(ada)).history).toHaveLength(3);
    for (const name of await company.system.names()) expect(company.system.account(name)).toMatchObject(CLOSED);
  });

  it('close the account again by themselves where the connector fixes leavers', async () => {
    await company.change({ auto_fix: ['leaver_enabled'] });
    company.system.enable(ada.email);
    await nextCheck();
    await company.tenant.verified(ada);
    expect(company.system.account(ada.email)).toMatchObject(CLOSED);
    expect(await company.alerts()).toContain('leaver_enabled');
  });

  it('do not become verified when the finding is ignored', async () => {
    company.system.enable(ada.email);
    await nextCheck();
    const [{ id }] = await findings();
    await company.tenant.post(`/connectors/${company.connector.id}/reconciliation/discrepancies/${id}/ignore`, {
      reason: 'Later.',
    });
    await nextCheck();
    expect(await company.tenant.offboarding(ada)).toMatchObject({ status: 'needs_attention' });
  });

  it('end when the leaver is rehired', async () => {
    await company.tenant.become(ada, 'active');
    await company.shows(ada.email, { enabled: true, groups: ['app/use'] });
    await eventually(async () =>
      expect(await sql('SELECT next_attempt_at FROM deliveries WHERE tenant_id = $1')).toEqual([
        { next_attempt_at: null },
      ]),
    );
  });
});
