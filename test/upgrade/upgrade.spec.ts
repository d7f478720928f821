import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import Ajv from 'ajv';
import { eventually, query, Tenant, tenure } from '@tenure/platform/testing';
import { configurationSchema } from '../../apps/cli/src/configuration/configuration';
import { ASYNC_API } from '../../tools/asyncapi';
import { suiteStack } from '../servers';
import { frozen, openRelease } from './frozen-release';
import { breaksBetween, promisesOf } from './promises';

const described = (name) => JSON.parse(readFileSync(`docs/reference/${name}.json`, 'utf8'));
const today = promisesOf(described('openapi'), described('asyncapi'));

it('has up-to-date descriptions, and an AsyncAPI document that its specification accepts', () => {
  expect([described('asyncapi'), described('configuration.schema')]).toEqual([ASYNC_API, configurationSchema()]);
  const { definitions, ...specification } = createRequire(import.meta.url)(
    '@asyncapi/specs/schemas/3.0.0-without-$id.json',
  );
  const check = new Ajv({
    strict: false,
    logger: false,
    validateFormats: false,
    validateSchema: false,
    unicodeRegExp: false,
  }).compile({ ...specification, definitions });
  expect([check(ASYNC_API), check.errors]).toEqual([true, null]);
});

it.each([
  ['a route goes', 1, (openapi) => delete openapi.paths['/users'].post],
  ['an input becomes required', 1, (openapi) => openapi.components.schemas.NewUser.required.push('display_name')],
  ['a limit tightens', 1, (openapi) => openapi.components.schemas.NewUser.properties.display_name.maxLength--],
  [
    "a command's field goes",
    1,
    (_, asyncapi) => delete asyncapi.channels['provisioning-commands'].messages.record.payload.properties.added,
  ],
  ['a limit loosens', 0, (openapi) => openapi.components.schemas.NewUser.properties.display_name.maxLength++],
  [
    'an optional input comes',
    0,
    (openapi) => (openapi.components.schemas.NewUser.properties.title = { type: 'string', maxLength: 9 }),
  ],
])('knows whether it breaks a client when %s', (_, breaks, change) => {
  const documents = [described('openapi'), described('asyncapi')];
  change(...documents);
  expect(Math.sign(breaksBetween(today, promisesOf(...documents)).length)).toBe(breaks);
});

describe.each(readdirSync('test/upgrade/releases'))('since release %s', (release) => {
  const stack = suiteStack();

  it('breaks no client', () => {
    expect(breaksBetween(JSON.parse(frozen(release, 'promises.json')), today)).toEqual([]);
  });

  it('opens its data whole, rebuilds it, and goes on', async () => {
    const { deployment, expected } = await openRelease(release, stack);
    const { id, token, people, stayer, held, checkpoint } = expected;
    const tenant = Object.assign(new Tenant(deployment.url, token), { id });
    const check = async () => {
      expect([
        await tenant.all('/users'),
        await tenant.held(stayer),
        await tenant.total('/users?state=erased'),
      ]).toMatchObject([people, held, 1]);
      expect(await tenant.get(`/audit/verify?checkpoint=${checkpoint}`)).toMatchObject({ valid: true });
    };
    await check();
    expect((await tenure(['rebuild'], deployment.env)).stderr).toBe('');
    await check();
    await tenant.signIn(stayer, 'a made-up pass phrase');
    await tenant.become(stayer, 'deactivated');
    await eventually(async () => expect(await tenant.commanded(stayer)).toEqual([]));
  });
});

// Each test goes on from the one before.
describe('a tenant that was provisioned by a release without an inventory', () => {
  const stack = suiteStack();
  let deployment, target, tenant, connector, people, released;

  const writes = () => target.calls.filter(({ method }) => method !== 'GET');
  const findings = () => tenant.all(`/connectors/${connector.id}/reconciliation/discrepancies`);
  const answers = async () => ({
    // A listing may run at any time, and finds nothing new.
    accounts: (await tenant.all('/accounts')).map((account) => ({ ...account, observed_at: null })),
    findings: await findings(),
    offboardings: await Promise.all(
      [people.leaver, people.twinned, people.unprovisioned].map((each) => tenant.offboarding(each)),
    ),
  });

  /** Until each leaver has been searched for, and no work is due. */
  const checked = () =>
    eventually(async () => {
      const [counts] = await query(
        deployment.env.TENURE_DATABASE_URL,
        `SELECT count(searched_at)::integer AS searched,
                count(*) FILTER (WHERE next_attempt_at <= now() OR awaits_listing)::integer AS due
         FROM deliveries
         WHERE connector_id = $1`,
        [connector.id],
      );
      expect(counts).toEqual({ searched: 3, due: 0 });
    });

  beforeAll(async () => {
    const opened = await openRelease('0.1.0-b8c4c02', stack);
    ({ deployment, target } = opened);
    released = opened.expected.provisioned;
    ({ connector, people } = released);
    tenant = Object.assign(new Tenant(deployment.url, released.token), { id: released.id });
    await checked();
  });

  it("has its deliveries' accounts in the inventory, under the target's ids", async () => {
    for (const name of ['stayer', 'suspended', 'leaver', 'twinned']) {
      const { id, userName, active } = target.user(people[name].email);
      expect((await tenant.all(`/accounts?user_id=${people[name].id}`)).filter(({ primary }) => primary)).toMatchObject(
        [{ connector_id: connector.id, target_id: id, name: userName, enabled: active, matched_by: 'delivery' }],
      );
    }
    expect(await tenant.total('/accounts')).toBe(released.users.length);
  });

  it('keeps its connector enforcing, and gives it no schedule', async () => {
    expect(await tenant.get(`/connectors/${connector.id}`)).toMatchObject({
      mode: 'enforce',
      enabled: true,
      auto_fix: [],
      reconcile_interval_minutes: null,
      next_reconciliation_at: null,
    });
    expect(await tenant.total(`/connectors/${connector.id}/reconciliation/runs`)).toBe(0);
  });

  it('keeps a leaver verified whose only account was closed', async () => {
    expect(await tenant.offboarding(people.leaver)).toMatchObject({
      status: 'verified',
      steps: [{ status: 'verified', evidence: 'read_back', searched_at: expect.any(String) }],
    });
    expect((await tenant.offboarding(people.leaver)).history.filter(({ verified }) => !verified)).toEqual([]);
  });

  it.each([
    ['twinned', 'by-hand-1'],
    ['unprovisioned', 'by-hand-2'],
  ])('withdraws the proof of the %s leaver, whose enabled account is a finding', async (name, account_id) => {
    expect(await tenant.offboarding(people[name])).toMatchObject({
      status: 'needs_attention',
      verified_at: null,
      steps: [{ status: 'failed', contradicted: true }],
    });
    expect((await findings()).filter(({ user_id }) => user_id === people[name].id)).toMatchObject([
      { type: 'leaver_enabled', account_id, status: 'open' },
    ]);
  });

  it('raises alerts for them, and for nothing else', async () => {
    const kinds = (await tenant.all('/alerts')).map(({ kind }) => kind);
    expect([...new Set(kinds)].sort()).toEqual(['leaver_enabled', 'verification_withdrawn']);
  });

  it('gives the same answers after a rebuild', async () => {
    const before = await answers();
    expect((await tenure(['rebuild'], deployment.env)).stderr).toBe('');
    await checked();
    expect(await answers()).toEqual(before);
    expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
  });

  it('has written nothing to the target', async () => {
    expect(writes()).toEqual([]);
    expect(await target.snapshot()).toMatchObject({ users: released.users, groups: released.groups });
  });

  it('verifies both leavers once an admin has fixed the findings', async () => {
    const ids = (await findings()).map(({ id }) => id);
    await tenant.post(`/connectors/${connector.id}/reconciliation/discrepancies/fix`, { ids });
    for (const name of ['twinned', 'unprovisioned'])
      expect((await tenant.verified(people[name])).steps).toMatchObject([{ evidence: 'read_back' }]);
    expect(
      writes()
        .map(({ path }) => path)
        .sort(),
    ).toEqual(['/Users/by-hand-1', '/Users/by-hand-2']);
    expect([...target.users.values()].filter(({ active }) => active)).toMatchObject([
      { userName: people.stayer.email },
    ]);
    expect(await findings()).toEqual([]);
  });

  it('goes on with the accounts that the release made', async () => {
    const { stayer, suspended } = people;
    await tenant.become(suspended, 'active');
    await eventually(() =>
      expect(target.account(suspended.email)).toMatchObject({ enabled: true, groups: ['app/use'] }),
    );
    await tenant.move(stayer, { job_title: null });
    await eventually(() => expect(target.user(stayer.email).title).toBeUndefined());
    await tenant.become(stayer, 'deactivated');
    await tenant.verified(stayer);
    expect(target.account(stayer.email)).toMatchObject({ enabled: false, groups: [] });
    expect(target.users.size).toBe(released.users.length);
  });
});
