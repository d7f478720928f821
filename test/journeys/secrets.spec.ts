import { randomBytes, randomUUID } from 'node:crypto';
import { Deployment, eventually, query, Tenant, tenure } from '@tenure/platform/testing';
import { embedded, postgres, suiteStack } from '../servers';
import { enrolTotp, linkTo, tokenIn } from './signing-in';

// Ann and Bob are made-up admins. Ann is the one who leaves.

const PASSWORD = 'a made-up pass phrase';
const OTHER = 'another made-up pass phrase';
const NOWHERE = 'http://127.0.0.1:9/hook';
const stack = suiteStack();
let tenant, ann, bob;

const whsec = () => `whsec_${randomBytes(32).toString('base64')}`;
const as = (token) => Object.assign(new Tenant(tenant.url, token), { id: tenant.id });
const keyFor = async (maker, { id }) => as((await maker.post('/api-keys', { name: 'Spare', user_id: id })).api_key);
const statusOf = async (client, path = '/auth/me') => (await client.call('GET', path)).status;
const login = async ({ email }, password) =>
  (await as(null).call('POST', '/auth/login', { tenant_id: tenant.id, email, password })).status;
const accept = (secret_id) => [
  'POST',
  `/governance/users/${ann.id}/offboarding/attest`,
  { secret_id, reason: 'It never left the vault.' },
];
const outcomes = ({ steps }) => steps.map(({ secret, status, evidence }) => [secret.kind, status, evidence]);

async function admin(name) {
  const user = await tenant.user({}, { display_name: name });
  await tenant.send('PUT', `/users/${user.id}/role`, { role: 'admin' });
  return Object.assign(await keyFor(tenant, user), { id: user.id, email: user.email });
}

async function company(url) {
  tenant = await Tenant.provision(url);
  [ann, bob] = [await admin('Ann Alder'), await admin('Bob Birch')];
}

/** A service account that is an admin, with a credential that Ann was shown. */
async function robot() {
  const machine = await tenant.machine('service_account', 'Pipeline', bob);
  await tenant.send('PUT', `/users/${machine.id}/role`, { role: 'admin' });
  const credential = await ann.post(`/nhi/${machine.id}/credentials/rotate`, {});
  return { credential, client: as(credential.api_key), rotate: `/nhi/${machine.id}/credentials/rotate` };
}

/** The first answer that the provisioning service has had a part in. */
async function annLeaves() {
  await tenant.become(ann, 'deactivated');
  return eventually(async () => {
    const offboarding = await tenant.offboarding(ann);
    expect(offboarding.id).not.toBeNull();
    return offboarding;
  });
}

describe('a secret that acts as another person', () => {
  beforeEach(() => company(embedded.url));

  it.each(['deactivated', 'suspended'])('ends when its maker is %s, with the keys that it made', async (state) => {
    const first = await keyFor(ann, bob);
    const second = await keyFor(first, bob);
    expect({ first: await statusOf(first), second: await statusOf(second) }).toEqual({ first: 200, second: 200 });

    await tenant.become(ann, state);
    expect(await first.refusal('POST', `/users/${ann.id}/transitions`, { target_state: 'active' })).toBe(
      '401 unauthenticated',
    );
    await tenant.become(ann, 'active');
    expect({ first: await statusOf(first), second: await statusOf(second), own: await statusOf(bob) }).toEqual({
      first: 401,
      second: 401,
      own: 200,
    });
    expect(await tenant.all(`/api-keys?user_id=${bob.id}`)).toMatchObject([
      { made_by: [tenant.adminId], revoked_at: null },
      { made_by: [tenant.adminId, ann.id].sort(), revoked_at: expect.any(String) },
      { made_by: [tenant.adminId, ann.id, bob.id].sort(), revoked_at: expect.any(String) },
    ]);
  });

  it('is shown as ended in the offboarding, which it does not hold up', async () => {
    await keyFor(ann, bob);
    expect(await annLeaves()).toMatchObject({
      status: 'verified',
      steps: [{ type: 'secret', status: 'verified', secret: { kind: 'api_key', name: 'Spare', holder_id: bob.id } }],
    });
  });

  it('ends if it is a password, with its sessions and their keys, unless the person has chosen another', async () => {
    const cy = await ann.user({}, { password: PASSWORD });
    const kept = await tenant.signIn(cy, PASSWORD);
    await kept.post('/auth/password', { current_password: PASSWORD, new_password: OTHER });
    await ann.send('PATCH', `/users/${bob.id}`, { password: PASSWORD });
    const session = await tenant.signIn(bob, PASSWORD);
    const key = as((await session.post('/auth/api-keys', { name: 'Own' })).api_key);

    await annLeaves();
    expect({
      password: await login(bob, PASSWORD),
      session: await statusOf(session),
      refresh: (await as(null).call('POST', '/auth/refresh', { refresh_token: session.refresh_token })).status,
      key: await statusOf(key),
      chosen: await login(cy, OTHER),
      kept: await statusOf(kept),
    }).toEqual({ password: 401, session: 401, refresh: 401, key: 401, chosen: 200, kept: 200 });

    await as(null).post('/auth/password-reset', { tenant_id: tenant.id, email: bob.email });
    await as(null).post('/auth/password-reset/confirm', { token: tokenIn(await linkTo(tenant, bob)), password: OTHER });
    expect({ reset: await login(bob, OTHER), session: await statusOf(session) }).toEqual({ reset: 200, session: 401 });
  });

  it('ends if it is a link that she was shown, with the session that it began', async () => {
    const [cy, dee] = [await tenant.user(), await tenant.user()];
    await tenant.send('PATCH', '/auth/policy', { magic_links_enabled: true });
    await tenant.post(`/users/${bob.id}/invitation`);
    await as(null).post('/auth/magic-link', { tenant_id: tenant.id, email: cy.email });
    const [invitation, magic] = [tokenIn(await linkTo(ann, bob)), tokenIn(await linkTo(ann, cy))];
    const session = as((await as(null).post('/auth/magic-link/confirm', { token: magic })).access_token);
    await ann.post(`/users/${dee.id}/invitation`);
    expect(await statusOf(session)).toBe(200);

    await annLeaves();
    const confirm = async (token) =>
      (await as(null).call('POST', '/auth/invitation/confirm', { token, password: PASSWORD })).status;
    expect({
      shown: await confirm(invitation),
      session: await statusOf(session),
      onlySent: await confirm(tokenIn(await linkTo(tenant, dee))),
    }).toEqual({ shown: 400, session: 401, onlySent: 200 });
  });
});

describe("a person's own password", () => {
  beforeEach(() => company(embedded.url));

  it('outlasts a suspension, and ends with their factors when they leave', async () => {
    await ann.send('PATCH', `/users/${ann.id}`, { password: PASSWORD });
    await enrolTotp(await tenant.signIn(ann, PASSWORD));
    await tenant.become(ann, 'suspended');
    await tenant.become(ann, 'active');
    expect((await tenant.signIn(ann, PASSWORD)).next_step).toBe('second_factor');

    await tenant.become(ann, 'deactivated');
    await tenant.become(ann, 'active');
    expect(await login(ann, PASSWORD)).toBe(401);
    const change = { current_password: PASSWORD, new_password: OTHER };
    expect(await (await keyFor(tenant, ann)).refusal('POST', '/auth/password', change)).toBe('400 invalid_input');
    await tenant.send('PATCH', `/users/${ann.id}`, { password: OTHER });
    expect(await login(ann, OTHER)).toBe(200);
  });
});

describe('any other secret that a leaver knows', () => {
  beforeEach(() => company(embedded.url));

  it('keeps working, as an open step from the first moment, until it is rotated or accepted', async () => {
    const scim = await ann.post('/admin/scim/tokens', { name: 'Provider' });
    const { credential, client } = await robot();
    await ann.send('DELETE', `/admin/scim/tokens/${(await ann.post('/admin/scim/tokens', { name: 'Old' })).id}`);
    await bob.post('/admin/scim/tokens', { name: "Bob's" });

    expect(await annLeaves()).toMatchObject({
      status: 'in_progress',
      history: [],
      steps: [
        { type: 'secret', status: 'unconfirmed', secret: { id: scim.id, kind: 'scim_token', name: 'Provider' } },
        {
          type: 'secret',
          status: 'unconfirmed',
          secret: { id: credential.id, kind: 'machine_credential', name: 'Pipeline' },
        },
      ],
    });
    expect({ scim: await statusOf(as(scim.token), '/scim/v2/Users'), machine: await statusOf(client) }).toEqual({
      scim: 200,
      machine: 200,
    });

    const accepted = await bob.send(...accept(credential.id));
    expect(accepted).toMatchObject({
      status: 'in_progress',
      steps: [{ status: 'unconfirmed' }, { status: 'verified', evidence: 'attested', confirmed_by: { id: bob.id } }],
    });
    expect(await bob.refusal(...accept(credential.id))).toBe('409 invalid_state');
    expect(await bob.refusal(...accept(randomUUID()))).toBe('404 not_found');

    const shown = await tenure(['show', ann.email], { TENURE_URL: tenant.url, TENURE_TOKEN: tenant.token });
    expect(shown.stdout).toMatch(/Accepted, and it may still work \(Bob Birch.*machine_credential: Pipeline/);
    expect(shown.stdout).toContain('scim_token: Provider: They made or were shown this secret');
    await eventually(async () =>
      expect(await tenant.get(`/audit/evidence?user_id=${ann.id}&format=html`)).toMatch(
        /machine_credential: Pipeline.*Accepted, and it may still work.*Bob Birch/s,
      ),
    );

    const next = await bob.post(`/admin/scim/tokens/${scim.id}/rotate`, { overlap_seconds: 1 });
    const verified = await tenant.verified(ann);
    expect(outcomes(verified)).toEqual([
      ['scim_token', 'verified', 'read_back'],
      ['machine_credential', 'verified', 'attested'],
    ]);
    expect(JSON.stringify(verified.history)).not.toContain('Provider');
    expect({
      old: await statusOf(as(scim.token), '/scim/v2/Users'),
      next: await statusOf(as(next.token), '/scim/v2/Users'),
    }).toEqual({ old: 401, next: 200 });
  });

  it('is open through the overlap of a rotation, and is then a step for whoever rotated it', async () => {
    const { rotate } = await robot();
    await annLeaves();
    const next = await bob.post(rotate, {});
    expect((await tenant.offboarding(ann)).steps).toMatchObject([
      { status: 'unconfirmed', error: expect.stringContaining('works until') },
    ]);
    await tenant.become(bob, 'deactivated');
    await eventually(async () =>
      expect((await tenant.offboarding(bob)).steps).toMatchObject([{ status: 'unconfirmed', secret: { id: next.id } }]),
    );
    await tenant.post(rotate, { overlap_seconds: 0 });
    for (const leaver of [ann, bob])
      expect(outcomes(await tenant.verified(leaver))).toEqual([['machine_credential', 'verified', 'read_back']]);
  });

  it('cannot be accepted or rotated away with a secret that she still has', async () => {
    const { credential, client, rotate } = await robot();
    await annLeaves();
    const asBob = await keyFor(client, bob);
    expect(await client.refusal(...accept(credential.id))).toBe('403 own_offboarding');
    expect(await asBob.refusal(...accept(credential.id))).toBe('403 own_offboarding');
    const narrow = await tenant.post('/api-keys', { name: 'Narrow', scopes: ['provisioning:write'] });
    expect(await as(narrow.api_key).refusal(...accept(credential.id))).toBe('403 forbidden');

    await client.post(rotate, { overlap_seconds: 0 });
    expect(outcomes(await tenant.offboarding(ann))).toEqual([
      ['machine_credential', 'verified', 'read_back'],
      ['api_key', 'unconfirmed', null],
      ['machine_credential', 'unconfirmed', null],
    ]);
  });

  it('is a step if she typed it in, which neither the same value again nor a deletion settles', async () => {
    const [secret, hook] = [whsec(), { connector_type: 'webhook', enabled: false, config: { url: NOWHERE } }];
    const connector = await ann.post('/connectors', { name: 'Hook', ...hook, credentials: { secret } });
    const deleted = await ann.post('/connectors', { name: 'Gone', ...hook, credentials: { secret } });
    const sink = await ann.post('/audit/sinks', {
      name: 'SIEM',
      type: 'webhook',
      url: NOWHERE,
      secret,
      after_sequence: 1e6,
    });
    await ann.send('PUT', '/integrations/stripe', { webhook_secret: secret });
    const okta = { provider: 'okta', enabled: false, config: { base_url: NOWHERE }, credentials: { token: secret } };
    const directory = await ann.post('/directories', { name: 'Okta', ...okta });
    const oidc = { issuer: 'https://id.example.com', client_id: 'tenure', enabled: false };
    await ann.send('PUT', '/auth/oidc', { ...oidc, client_secret: secret });
    const give = async (value) => {
      await bob.send('PATCH', `/connectors/${connector.id}`, { credentials: { secret: value } });
      await bob.post(`/audit/sinks/${sink.id}/rotate`, { secret: value });
      await bob.send('PUT', '/integrations/stripe', { webhook_secret: value });
      await bob.send('PATCH', `/directories/${directory.id}`, { credentials: { token: value } });
      await bob.send('PUT', '/auth/oidc', { ...oidc, client_secret: value });
    };
    const ofSecrets = async () =>
      outcomes({ steps: (await tenant.offboarding(ann)).steps.filter((step) => step.secret) });

    await annLeaves();
    await give(secret);
    await bob.send('DELETE', `/connectors/${deleted.id}`);
    expect((await ofSecrets()).map(([, status]) => status)).toEqual(Array(6).fill('unconfirmed'));
    await give(whsec());
    expect(await ofSecrets()).toEqual([
      ['connector_credentials', 'verified', 'reported'],
      ['connector_credentials', 'unconfirmed', null],
      ['audit_sink_secret', 'verified', 'reported'],
      ['stripe_secret', 'verified', 'read_back'],
      ['directory_credentials', 'verified', 'reported'],
      ['oidc_secret', 'verified', 'reported'],
    ]);
  });
});

it('finds the makers of secrets from before it recorded them, and raises no alert', async () => {
  const deployment = await Deployment.start(stack, { postgres });
  const sql = (text) => query(deployment.env.TENURE_DATABASE_URL, text);
  await company(deployment.url);
  const [cy, dee, eve] = [
    await admin('Cy Cedar'),
    await ann.user({}, { password: PASSWORD }),
    await tenant.user({}, { password: PASSWORD }),
  ];
  const [byAnn, byCy] = [await keyFor(ann, bob), await keyFor(cy, bob)];
  const scim = await ann.post('/admin/scim/tokens', { name: 'Provider' });
  await robot();
  await ann.send('PUT', '/integrations/stripe', { webhook_secret: whsec() });
  await ann.post('/audit/sinks', { name: 'SIEM', type: 'webhook', url: NOWHERE, secret: whsec(), after_sequence: 1e6 });
  await sql('DELETE FROM secret_makers');
  await tenant.become(cy, 'suspended');
  await tenant.become(cy, 'active');
  for (const leaver of [ann, eve]) {
    await tenant.become(leaver, 'deactivated');
    await tenant.verified(leaver);
  }
  await eventually(async () => expect(await tenant.total('/audit?action=offboarding.verified')).toBe(2));

  await deployment.stop();
  await sql(`DROP TABLE secret_makers, mail_server;
             ALTER TABLE attestations DROP secret_id;
             ALTER TABLE passwords DROP breaks;
             UPDATE offboardings SET deadline = now() - interval '1 year';
             DELETE FROM migrations WHERE name LIKE 'SecretMakers%'`);
  await deployment.run('all');
  await deployment.ready();

  expect({ byAnn: await statusOf(byAnn), byCy: await statusOf(byCy), dee: await login(dee, PASSWORD) }).toEqual({
    byAnn: 401,
    byCy: 200,
    dee: 200,
  });
  await eventually(async () =>
    expect(await tenant.all('/governance/offboardings?status=in_progress')).toMatchObject([{ user_id: ann.id }]),
  );
  const steps = [
    ['password', 'unconfirmed', null],
    ['api_key', 'verified', 'read_back'],
    ['scim_token', 'verified', 'attested'],
    ['machine_credential', 'unconfirmed', null],
    ['stripe_secret', 'unconfirmed', null],
    ['audit_sink_secret', 'unconfirmed', null],
  ];
  expect(outcomes(await bob.send(...accept(scim.id)))).toEqual(steps);
  expect(await tenant.offboarding(eve)).toMatchObject({ status: 'verified', history: [{ verified: true }] });
  expect(await tenant.all('/alerts')).toEqual([]);

  expect((await tenure(['rebuild'], deployment.env)).stderr).toBe('');
  expect(outcomes(await tenant.offboarding(ann))).toEqual(steps);
  await tenant.become(cy, 'deactivated');
  await tenant.become(eve, 'active');
  expect({ byCy: await statusOf(byCy), eve: await login(eve, PASSWORD) }).toEqual({ byCy: 401, eve: 401 });
});
