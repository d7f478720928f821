import { randomUUID } from 'node:crypto';
import { Api, eventually, Tenant, tenure } from '@tenure/platform/testing';
import { onEachBus, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';

const ITEMS = '/governance/certification-items';
const stack = suiteStack();
let tenant, target, connector, people;

/** An account that someone made by hand, under a login that looks nothing like its address. */
function byHand(userName, email, groups, more = {}) {
  target.keep({ id: randomUUID(), userName, active: true, emails: [{ value: email, primary: true }], ...more });
  for (const group of groups) target.addTo(userName, group);
}

/** A made-up company, whose target had its accounts long before Tenure came. */
async function company(url) {
  [tenant, target, people] = [await Tenant.provision(url), await new ScimService().start(stack), {}];
  const manager = (people.manager = await tenant.member());
  for (const name of ['ada', 'ben', 'cy', 'dee', 'eve', 'flo', 'gus']) {
    const more = { email: `${name}@example.com`, external_id: `E-${name}`, manager_id: manager.id };
    people[name] = await tenant.user({ department: name === 'ada' ? 'Finance' : 'Sales' }, more);
  }
  byHand('u100', 'ada@example.com', ['app/use', 'Pay', 'Approve']);
  byHand('u101', 'ben@example.com', ['Sales']);
  byHand('u102', 'cy@example.com', ['Sales'], { externalId: 'E-cy' });
  byHand('u102-admin', 'cy@example.com', ['Admins']);
  byHand('u103', 'dee@example.com', ['Sales'], { externalId: 'E-dee', active: false });
  byHand('u104', 'eve@example.com', ['Sales', 'Pay']);
  byHand('u105', 'flo@example.com', ['Admins'], { externalId: 'E-manager' });
  byHand('u106', 'gus@example.com', ['Sales']);
  byHand('backup', 'backup@example.com', ['Admins']);
  target.putGroup(randomUUID(), 'Empty', []);
  await tenant.send('PATCH', `/users/${manager.id}`, { external_id: 'E-manager' });
  await tenant.policy('Finance', { department: 'Finance' }, ['app/use']);
  await tenant.become(people.eve, 'deactivated');
  connector = await tenant.connect('app', target, { mode: 'observe' });
}

const adopt = async () => tenant.finished((await tenant.post(`/connectors/${connector.id}/adopt`)).id);
const undo = async ({ id }) => tenant.finished((await tenant.post(`/operations/${id}/undo`)).id);
const writes = () =>
  target.calls.filter(({ method }) => method !== 'GET').map(({ method, path, raw }) => `${method} ${path} ${raw}`);
const standings = () =>
  Object.fromEntries(
    [...target.byName.keys()].map((name) => [
      name,
      { enabled: target.account(name).enabled, groups: target.account(name).groups },
    ]),
  );

/** The names of the application's entitlements, which the tenant's shorthands know from then on. */
async function catalogue() {
  const all = await tenant.all('/governance/entitlements');
  for (const { id, name } of all) tenant.entitlements.set(name, id);
  return all.map(({ name }) => name).sort();
}

async function holdings() {
  const held = {};
  for (const [name, person] of Object.entries(people)) held[name] = await tenant.held(person);
  return held;
}

/** Until provisioning has seen all that was decided so far, and has nothing left to send. */
async function drained() {
  const marker = await tenant.user();
  await tenant.grant(marker, 'elsewhere/use');
  await eventually(async () => expect(await tenant.commanded(marker)).toEqual(['elsewhere/use']));
  await eventually(async () => expect(await tenant.all('/provisioning/deliveries?status=pending')).toEqual([]));
}

async function enforce() {
  const changed = await tenant.settled('PATCH', `/connectors/${connector.id}`, { mode: 'enforce' });
  expect(changed.operation?.status).not.toBe('held');
  await drained();
}

onEachBus('adoption', ({ shared }) => {
  beforeEach(() => company(shared.url));

  afterEach(async () => {
    for (const { id } of await tenant.all('/connectors')) await tenant.send('DELETE', `/connectors/${id}`);
  });

  it('makes groups entitlements and memberships access, which explanations, SoD, risk and mining see', async () => {
    const { ada, ben, cy, dee, gus } = people;
    await tenant.become(gus, 'suspended');
    const adoption = await adopt();
    expect(adoption).toMatchObject({
      kind: 'adoption',
      status: 'completed',
      failed: 0,
      result: { entitlements: 5, memberships: 7, people: 5 },
    });
    expect(await catalogue()).toEqual(['Admins', 'Approve', 'Empty', 'Pay', 'Sales', 'app/use']);
    const [pay, approve, sales] = ['Pay', 'Approve', 'Sales'].map((name) => tenant.entitlements.get(name));
    expect(await tenant.get(`/governance/entitlements/${pay}`)).toMatchObject({
      external_id: 'Pay',
      requestable: false,
    });
    // Eve has left, and the keys of Flo's account point to two people.
    expect(await holdings()).toEqual({
      manager: [],
      ada: ['app/use', 'Approve', 'Pay'].sort(),
      ben: ['Sales'],
      cy: ['Admins', 'Sales'],
      dee: ['Sales'],
      eve: [],
      flo: [],
      gus: ['Sales'],
    });
    expect((await tenant.access(gus)).entitlements).toMatchObject([
      { status: 'paused', sources: [{ type: 'adopted' }] },
    ]);
    expect((await tenant.why(ada, 'app/use')).sources).toMatchObject([{ type: 'birthright' }]);
    const [source] = (await tenant.get(`/governance/users/${ada.id}/entitlements/${pay}/why`)).sources;
    expect(source).toMatchObject({
      type: 'adopted',
      still_given: true,
      granted_by: { actor: { id: tenant.adminId } },
      paths: [[{ type: 'adopted' }]],
    });
    expect(await tenant.get(`/governance/assignments/${source.id}`)).toMatchObject({
      source: 'adopted',
      origin_id: connector.id,
    });
    expect(await tenant.total(`/governance/entitlements/${sales}/holders?source=adopted`)).toBe(4);

    await tenant.settled('POST', '/governance/sod-rules', {
      name: 'Four eyes',
      first_entitlement_id: pay,
      second_entitlement_id: approve,
    });
    expect(await tenant.all('/governance/sod-violations')).toMatchObject([{ user_id: ada.id, status: 'active' }]);
    expect((await tenant.get(`/governance/users/${ada.id}/risk-score`)).factors).toContainEqual(
      expect.objectContaining({ factor: 'sod_exposure', points: 20 }),
    );
    const { policies } = await tenant.get('/governance/mining/suggestions?min_people=4&min_share=60');
    expect(policies).toMatchObject([
      { conditions: [{ attribute: 'department', value: 'Sales' }], entitlement_ids: [sales], holding: 4 },
    ]);

    target.addTo('u101', 'Pay');
    target.addTo('u101', 'Approve');
    target.addTo('u102', 'New');
    expect((await adopt()).result).toMatchObject({ entitlements: 1, memberships: 3, people: 2 });
    expect(await tenant.post('/governance/sod-violations/scan')).toMatchObject({ violations: 2 });
    await tenant.move(ben, { department: 'Finance' });
    expect(await tenant.held(ben)).toEqual(['app/use', 'Approve', 'Pay', 'Sales'].sort());
    await eventually(async () => expect(await tenant.total(`${ITEMS}?user_id=${ben.id}`)).toBe(3));
    expect({ cy: await tenant.held(cy), dee: await tenant.held(dee) }).toEqual({
      cy: ['Admins', 'New', 'Sales'],
      dee: ['Sales'],
    });
    expect(await tenant.total('/audit?action=adoption.started')).toBe(2);
    expect(writes()).toEqual([]);
  });

  it('takes nothing from anyone active when it then enforces, and moves no membership to another account', async () => {
    const before = standings();
    await adopt();
    const plan = await tenant.all(`/connectors/${connector.id}/plan`);
    expect(plan.filter(({ action, user_id }) => action !== 'update' && user_id !== people.eve.id)).toEqual([]);
    await enforce();
    await tenant.verified(people.eve);
    expect(standings()).toEqual({ ...before, u104: { enabled: false, groups: [] } });

    await tenant.become(people.cy, 'suspended');
    await eventually(() =>
      expect(standings()).toMatchObject({ u102: { enabled: false }, 'u102-admin': { enabled: false } }),
    );
    await tenant.become(people.cy, 'active');
    await eventually(() =>
      expect(standings()).toMatchObject({ u102: before.u102, 'u102-admin': before['u102-admin'] }),
    );
    await tenant.become(people.cy, 'deactivated');
    await tenant.verified(people.cy);
    expect(standings()).toMatchObject({
      u102: { enabled: false, groups: [] },
      'u102-admin': { enabled: false, groups: [] },
    });
  });

  it("carries out a review's revocation only when it enforces, and calls it verified only then", async () => {
    await adopt();
    await tenant.post('/governance/certification-campaigns', { name: 'First look', scope: 'everyone' });
    const items = await tenant.all(ITEMS);
    const revoked = items.filter(({ entitlement_name }) => ['Pay', 'Admins'].includes(entitlement_name));
    expect(revoked).toMatchObject([{ sources: [{ type: 'adopted' }] }, { sources: [{ type: 'adopted' }] }]);
    await people.manager.post(`${ITEMS}/decide`, { item_ids: revoked.map(({ id }) => id), decision: 'revoke' });
    const removals = async () => (await tenant.all(`${ITEMS}?status=revoked`)).map(({ removal }) => removal);
    await eventually(async () => expect(await removals()).toEqual(['unconfirmed', 'unconfirmed']));
    expect((await adopt()).result).toMatchObject({ memberships: 0 });
    await tenant.reconcile(connector);
    expect({
      removals: await removals(),
      writes: writes(),
      exclusions: await tenant.total('/governance/exclusions'),
    }).toEqual({ removals: ['unconfirmed', 'unconfirmed'], writes: [], exclusions: 0 });

    await enforce();
    await eventually(async () => expect(await removals()).toEqual(['verified', 'verified']));
    expect(standings()).toMatchObject({
      u100: { enabled: true, groups: ['Approve', 'app/use'] },
      u102: { enabled: true, groups: ['Sales'] },
      'u102-admin': { groups: [] },
    });
  });

  it('is undone without a write to the target, keeps what has come into use, and rebuilds to the same', async () => {
    await tenant.configure({ brake_minimum: 2 });
    const [before, adoption] = [await holdings(), await adopt()];
    await catalogue();
    await enforce();
    await tenant.verified(people.eve);
    await tenant.post('/governance/roles', { name: 'Payer', entitlement_ids: [tenant.entitlements.get('Pay')] });
    const [sent, alerts] = [writes(), await tenant.total('/alerts')];
    expect(await undo(adoption)).toMatchObject({
      status: 'completed',
      failed: 0,
      result: { revoked: 7, entitlements_deleted: 4, entitlements_kept: 1 },
    });
    await drained();
    await tenant.reconcile(connector);
    expect(await holdings()).toEqual(before);
    expect(await catalogue()).toEqual(['Pay', 'app/use', 'elsewhere/use']);
    expect({
      writes: writes(),
      plan: await tenant.all(`/connectors/${connector.id}/plan`),
      alerts: await tenant.total('/alerts'),
    }).toEqual({ writes: sent, plan: [], alerts });

    expect((await adopt()).result).toMatchObject({ entitlements: 4, memberships: 7 });
    await drained();
    const reads = async () => ({
      access: await Promise.all(Object.values(people).map((person) => tenant.access(person))),
      entitlements: await tenant.all('/governance/entitlements'),
      plan: await tenant.all(`/connectors/${connector.id}/plan`),
    });
    const read = await reads();
    expect(await tenure(['rebuild', '--tenant', tenant.id], shared.env)).toMatchObject({ code: 0, stderr: '' });
    expect(await reads()).toEqual(read);
    await drained();
    expect(writes()).toEqual(sent);
  });

  it('tells apart groups of one name, and knows a group again after it is renamed', async () => {
    const twin = target.putGroup(randomUUID(), 'Sales', [target.user('u100').id]);
    const [original] = target.groupsOf(target.user('u101').id);
    await adopt();
    expect(await holdings()).toMatchObject({
      ada: expect.arrayContaining([`Sales (${twin.id})`]),
      ben: [`Sales (${original.id})`],
    });
    [...target.groups.values()].find(({ name }) => name === 'Pay').name = 'Payments';
    expect((await adopt()).result).toMatchObject({ entitlements: 0, memberships: 0 });
    await enforce();
    const [assignment] = await tenant.all(`/governance/assignments?target_id=${people.ben.id}`);
    await tenant.send('DELETE', `/governance/assignments/${assignment.id}`);
    await eventually(() => expect(target.account('u101').groups).toEqual([]));
    expect(target.account('u100').groups).toEqual(['Approve', 'Payments', 'Sales', 'app/use']);
  });

  it('adopts nothing from a reading that fails part way', async () => {
    const before = await holdings();
    target.fault = ({ path, query }) => (path === '/Users' && query.startIndex > 1 ? [403, { detail: 'No.' }] : null);
    expect(await adopt()).toMatchObject({
      status: 'failed',
      result: { entitlements: 0, memberships: 0, error: expect.stringContaining('403') },
    });
    expect({ catalogue: await catalogue(), held: await holdings() }).toEqual({ catalogue: ['app/use'], held: before });
  });

  it('is refused without the permissions, for a connector that has nothing to adopt, and while one runs', async () => {
    const refusal = ({ id }, who = tenant) => who.refusal('POST', `/connectors/${id}/adopt`);
    for (const other of ['catalogue:write', 'access:write']) {
      const { api_key } = await tenant.post('/api-keys', { name: other, scopes: ['provisioning:write', other] });
      expect(await refusal(connector, new Api(tenant.url, api_key))).toBe('403 forbidden');
    }
    expect(await refusal({ id: randomUUID() })).toBe('404 not_found');
    expect(await refusal(await tenant.connect('desk', { type: 'manual' }))).toBe('409 cannot_list');
    expect(await refusal(await tenant.connect(undefined, target, { source_only: true }))).toBe('409 source_only');

    const { promise, resolve } = Promise.withResolvers();
    target.fault = (_, answer) => promise.then(answer);
    const { id } = await tenant.post(`/connectors/${connector.id}/adopt`);
    expect(await refusal(connector)).toBe('409 adoption_running');
    resolve();
    expect(await tenant.finished(id)).toMatchObject({ status: 'completed' });
  });
});
