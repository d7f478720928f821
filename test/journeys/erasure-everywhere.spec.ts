import { randomBytes } from 'node:crypto';
import { identityStreams } from '@tenure/lifecycle/contract';
import { goesWhole } from '@tenure/platform/database';
import { openStorage } from '@tenure/platform/host';
import { Settings } from '@tenure/platform/runtime';
import { Api, eventually, query, tablesHolding, Tenant, tenure } from '@tenure/platform/testing';
import { declaredTables } from '../personal-data';
import { embedded, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const REQUESTS = '/governance/access-requests';
const url = embedded.env.TENURE_DATABASE_URL;
const stack = suiteStack();
const secret = (what) => `${what}${randomBytes(5).toString('hex')}`;

async function erase(tenant, user) {
  await tenant.archive(user);
  await tenant.post(`/users/${user.id}/erase`);
}

async function rebuild(tenant) {
  expect((await tenure(['rebuild', '--tenant', tenant.id], embedded.env)).stderr).toBe('');
}

/** The tables that hold each value, of those values that any holds. */
async function traces(values) {
  const found = {};
  for (const [what, value] of Object.entries(values)) {
    const tables = await tablesHolding(url, value);
    if (tables.length > 0) found[what] = tables;
  }
  return found;
}

/** The tables and columns that are declared to be emptied, and are not. */
async function leftOf({ id }) {
  const naming = (columns) => `$1 IN (${columns.join(', ')})`;
  const checks = (await declaredTables()).flatMap(([table, treatment]) =>
    goesWhole(treatment)
      ? [`SELECT '${table}' AS name FROM ${table} WHERE ${naming(treatment.deletedBy)}`]
      : Object.entries(treatment)
          .filter(([, { kind }]) => kind === 'cleared')
          .map(
            ([column, { by }]) =>
              `SELECT '${table}.${column}' AS name FROM ${table} WHERE ${naming(by)} AND ${column} IS NOT NULL`,
          ),
  );
  return (await query(url, checks.join(' UNION '), [id])).map(({ name }) => name);
}

it('leaves no present or former value of someone who was in every kind of record', async () => {
  const [tenant, target] = [await Tenant.provision(embedded.url), await new ScimService().start(stack)];
  const [scim, own] = [await tenant.scim(), {}];
  for (const what of [
    'id',
    'name',
    'formerName',
    'heldName',
    'login',
    'formerLogin',
    'heldLogin',
    'desk',
    'formerDesk',
  ])
    own[what] = secret(what.toLowerCase());
  for (const what of ['badCell', 'warnedCell', 'letter', 'justification', 'comment', 'scimName', 'phone'])
    own[what] = secret(what.toLowerCase());
  const address = (login) => `${login}@example.com`;

  // Their account at a target, under a name and an address that then change.
  await tenant.policy('Sales', { department: 'Sales' }, ['app/use']);
  await tenant.connect('app', target);
  const roster = (name, login, desk, domain = 'example.com') =>
    [
      'employee_id,display_name,email,desk,department',
      `${own.id},${name},${login}@${domain},${desk},Sales`,
      ...Array.from({ length: 29 }, (_, n) => `c${n},Colleague ${n},c${n}@${domain},,Sales`),
    ].join('\n');
  await tenant.import(roster(own.formerName, own.formerLogin, own.formerDesk), 'source=roster');
  const user = await tenant.person(own.id);
  await eventually(() => expect(target.account(address(own.formerLogin))).toMatchObject({ enabled: true }));
  await tenant.import(roster(own.name, own.login, own.desk), 'source=roster');
  await eventually(() => expect(target.account(address(own.login))).toMatchObject({ enabled: true }));

  // A SCIM user, and the manager in a report's SCIM record.
  await scim.send('PUT', `/Users/${user.id}`, {
    userName: own.scimName,
    displayName: own.name,
    emails: [{ value: address(own.login) }],
    phoneNumbers: [{ value: own.phone }],
  });
  const report = await scim.post('/Users', {
    userName: 'report',
    emails: [{ value: 'report@example.com' }],
    [ENTERPRISE]: { department: 'Sales', manager: { value: user.id, displayName: own.name } },
  });
  expect(report[ENTERPRISE].manager).toEqual({ value: user.id, displayName: own.name });
  await tenant.delivered(report);

  // A requester and an approver, with the mail of both.
  const as = async ({ id }) =>
    new Api(tenant.url, (await tenant.post('/api-keys', { name: 'Own', user_id: id })).api_key);
  const [them, theirReport, owner] = [await as(user), await as(report), await tenant.member()];
  await tenant.describe('app/export', { owner_id: owner.id });
  const entitlement_id = await tenant.entitlement('app/export');
  const asked = await theirReport.post(REQUESTS, { entitlement_id, justification: 'For the audit' });
  await them.post(`${REQUESTS}/${asked.id}/approve`);
  await owner.post(`${REQUESTS}/${asked.id}/approve`);
  await tenant.send('PATCH', `/users/${user.id}`, { manager_id: owner.id });
  let request = await them.post(REQUESTS, { entitlement_id, justification: own.justification });
  while (request.status === 'pending' && request.approver_ids.includes(owner.id))
    request = await owner.post(`${REQUESTS}/${request.id}/approve`, { comment: own.comment });
  await eventually(async () => expect(await tenant.held(user)).toContain('app/export'));

  // Rows with an error and a warning, and a dead letter.
  const bad = await tenant.import(
    `employee_id,status,hire_date\n${own.id},active,${own.badCell}\ngone,terminated,${own.warnedCell}\n`,
    'source=other',
  );
  const notADate = (cell) => `"${cell}" is not a date. Write it as 2027-03-15 or 2027-03-15T09:30:00+01:00.`;
  const rowError = (problem) => ({
    row: 2,
    code: 'invalid_input',
    message: `hire_date: ${problem}`,
    errors: [{ field: 'hire_date', message: problem }],
  });
  const errorsOf = async ({ id }) => [
    (await tenant.get(`/operations/${id}`)).errors,
    (await tenant.all('/operations')).find((each) => each.id === id).errors,
    await tenant.all(`/operations/${id}/errors`),
  ];
  expect(await errorsOf(bad)).toEqual(Array(3).fill([rowError(notADate(own.badCell))]));
  expect(bad.result.warnings).toContainEqual({
    row: 3,
    code: 'warning',
    message: `The leaver counts without its bad details. hire_date: ${notADate(own.warnedCell)}`,
  });
  await tenant.hr(
    { type: 'mover', person_id: own.id, effective_at: 'soon', attributes: { desk: own.letter } },
    { type: 'mover', person_id: 'c1', effective_at: 'soon' },
  );
  const letters = async () =>
    (await tenant.all('/hr-events/dead-letters')).map(({ value }) => JSON.parse(value).person_id).sort();
  expect(await letters()).toEqual(['c1', own.id]);

  // A change that the brake holds.
  const held = await tenant.import(roster(own.heldName, own.heldLogin, own.desk, 'example.org'), 'source=roster');
  expect(held.status).toBe('held');
  const inClear = Object.keys(own).filter((what) => !['letter', 'heldName'].includes(what));
  expect(Object.keys(await traces(own))).toEqual(expect.arrayContaining(inClear));
  expect(await leftOf(user)).toEqual(
    expect.arrayContaining(['operation_people.waiting', 'mail_outbox', 'feed_records']),
  );

  await tenant.archive(user);
  await tenant.verified(user);
  await tenant.post(`/users/${user.id}/erase`);
  await eventually(() => expect(target.account(address(own.login))).toBeNull());

  const remains = async () => ({
    traces: await traces(own),
    declared: await leftOf(user),
    manager: (await scim.get(`/Users/${report.id}`))[ENTERPRISE].manager,
    letters: await letters(),
    errors: await errorsOf(bad),
  });
  const nothing = {
    traces: {},
    declared: [],
    manager: { value: user.id },
    letters: ['c1'],
    errors: Array(3).fill([rowError(notADate('').replace('""', '…'))]),
  };
  await eventually(async () => expect(await remains()).toEqual(nothing), 20_000);

  await tenant.post(`/operations/${held.id}/approve`);
  expect(await tenant.finished(held.id)).toMatchObject({ status: 'completed' });
  expect((await tenant.person('c1')).email).toBe('c1@example.org');
  await rebuild(tenant);
  expect(await remains()).toEqual(nothing);
  expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
}, 240_000);

describe("a manager's name in a report's SCIM record", () => {
  let tenant, scim, manager, report, name;
  const shown = async () => (await scim.get(`/Users/${report.id}`))[ENTERPRISE].manager;

  beforeEach(async () => {
    [tenant, name] = [await Tenant.provision(embedded.url), secret('Marlow')];
    scim = await tenant.scim();
    manager = await scim.post('/Users', { userName: 'manager', displayName: name });
    report = await scim.post('/Users', {
      userName: 'report',
      [ENTERPRISE]: { manager: { value: manager.id, displayName: name } },
    });
  });

  it('is the present one, is in no event of the report, and is gone once the manager is erased', async () => {
    const filter = encodeURIComponent(`${ENTERPRISE}:manager.displayName eq "${name}"`);
    expect((await scim.get(`/Users?filter=${filter}`)).Resources).toMatchObject([{ id: report.id }]);
    await scim.send('PATCH', `/Users/${report.id}`, { Operations: [{ op: 'add', path: 'title', value: 'Clerk' }] });
    await tenant.send('PATCH', `/users/${manager.id}`, { display_name: 'Renamed' });
    expect(await shown()).toEqual({ value: manager.id, displayName: 'Renamed' });
    expect(JSON.stringify(await tenant.get(`/users/${report.id}/export`))).not.toContain(name);

    await erase(tenant, manager);
    await eventually(async () => expect(await traces({ name })).toEqual({}));
    await rebuild(tenant);
    expect([await shown(), await traces({ name })]).toEqual([{ value: manager.id }, {}]);
  });

  it("does not come back from an earlier release's event, which stays sealed and valid", async () => {
    await scim.send('PATCH', `/Users/${report.id}`, { Operations: [{ op: 'add', path: 'nickName', value: 'New' }] });
    const { database, journal } = await openStorage(new Settings(embedded.env));
    stack.defer(() => database.close());
    await database.write(tenant.id, async (tx) => {
      const stream = await journal.loadOne(tx, identityStreams, report.id);
      const { type, data, personal } = stream.events.at(-1);
      personal.record.version++;
      personal.record.document.nickName = 'Old';
      personal.record.document[ENTERPRISE].manager.displayName = name;
      await journal.append(tx, identityStreams, [{ stream, events: [{ type, data, personal }] }], Date.now());
    });

    await erase(tenant, manager);
    await rebuild(tenant);
    const record = await scim.get(`/Users/${report.id}`);
    expect([record.nickName, record[ENTERPRISE].manager]).toEqual(['Old', { value: manager.id }]);
    await eventually(async () => expect(await traces({ name })).toEqual({}));
    for (const path of [`/users/${report.id}/export`, '/audit'])
      expect(JSON.stringify(await tenant.get(path))).not.toContain(name);
    expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
  });

  it('is gone from a record that an earlier release stored with it', async () => {
    await query(url, 'UPDATE feed_records SET document = jsonb_set(document, $2, $3) WHERE user_id = $1', [
      report.id,
      [ENTERPRISE, 'manager', 'displayName'],
      JSON.stringify(`${name} (former)`),
    ]);
    expect(await shown()).toEqual({ value: manager.id, displayName: `${name} (former)` });
    await erase(tenant, manager);
    await eventually(async () => expect([await shown(), await traces({ name })]).toEqual([{ value: manager.id }, {}]));
  });
});

it('takes the cells out of the errors and warnings that an earlier release stored', async () => {
  const [tenant, name] = [await Tenant.provision(embedded.url), secret('Marlow')];
  const { id } = await tenant.import('employee_id,hire_date\n1,soon\n');
  const stored = (cell) => {
    const message = `${cell} is not a date.`;
    return {
      row: 2,
      code: 'invalid_input',
      message: `hire_date: ${message}`,
      errors: [{ field: 'hire_date', message }],
    };
  };
  const error = stored(JSON.stringify(`${name} "Jo" is \\`));
  const aboutColumn = { code: 'warning', message: 'The column "Left" is only an attribute.' };
  await query(url, 'UPDATE operations SET errors = $2, result = result || $3 WHERE id = $1', [
    id,
    JSON.stringify([error]),
    { warnings: [aboutColumn, { row: 3, code: 'warning', message: error.message }] },
  ]);
  await query(url, 'UPDATE operation_errors SET error = $2 WHERE operation_id = $1', [id, error]);
  expect((await tenant.get(`/operations/${id}`)).errors).toEqual([error]);

  await erase(tenant, await tenant.user());
  const { errors, result } = await tenant.get(`/operations/${id}`);
  expect({ errors, warnings: result.warnings, traces: await traces({ name }) }).toEqual({
    errors: [stored('…')],
    warnings: [aboutColumn, { row: 3, code: 'warning', message: stored('…').message }],
    traces: {},
  });
});
