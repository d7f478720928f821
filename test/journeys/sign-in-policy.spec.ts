import { randomUUID } from 'node:crypto';
import { freePort } from '@tenure/platform/servers';
import { Api, Deployment, eventually, query, tablesHolding, Tenant, tenure } from '@tenure/platform/testing';
import { embedded, postgres, suiteStack } from '../servers';
import { mailServer } from '../systems/mail-server';
import { backdate, codeOf, enrolTotp, linkTo, tokenIn } from './signing-in';

const PASSWORD = 'their own pass phrase';
const OTHER = 'another pass phrase';
const stack = suiteStack();
const nobody = new Api(embedded.url);
const database = embedded.env.TENURE_DATABASE_URL;
let tenant, user;

const policy = (changes) => tenant.send('PATCH', '/auth/policy', changes);
const signIn = (password = PASSWORD) => tenant.signIn(user, password);
const clientOf = (tokens) => Object.assign(new Api(embedded.url, tokens.access_token), tokens);
/** 200, or why a session is not let in. */
const standing = async (api) => (await api.refusal('GET', '/auth/sessions')).replace(' undefined', '');
const giveRole = (role) => tenant.send('PUT', `/users/${user.id}/role`, { role });
const ask = (what, email = user.email) => nobody.call('POST', `/auth/${what}`, { tenant_id: tenant.id, email });
const confirm = (what, body) => nobody.call('POST', `/auth/${what}/confirm`, body);
const verify = (session, code) => session.call('POST', '/auth/mfa/verify', { code });

async function mailed(what, email = user.email) {
  expect((await ask(what, email)).status).toBe(200);
  return tokenIn(await linkTo(tenant, { email }));
}

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
  user = await tenant.user({}, { password: PASSWORD });
});

describe('passwords', () => {
  it('holds new ones to the rules and the history, and changes nothing when it refuses', async () => {
    await policy({ password_min_length: 12, password_requires: ['uppercase', 'digit'], password_history: 2 });
    const set = async (password) =>
      (await tenant.call('PATCH', `/users/${user.id}`, { password })).body.detail ?? 'set';
    const RULES = 'password: must have 12 characters or more, with an upper-case letter and a digit';
    expect([await set('Short 1'), await set('no upper case 1')]).toEqual([RULES, RULES]);
    expect(await tenant.refusal('POST', '/users', { email: 'new@example.com', password: 'weak pass' })).toBe(
      '400 invalid_input',
    );
    expect(await tenant.total('/users')).toBe(2);
    const outcomes = [];
    for (const n of [1, 2, 1, 3, 1]) outcomes.push(await set(`Übung number ${n}`));
    expect(outcomes).toEqual(['set', 'set', 'password: must differ from the last 2 passwords', 'set', 'set']);
  });

  it('lets an expired one do nothing but be replaced by another', async () => {
    await policy({ password_expiry_days: 90 });
    await backdate('passwords', ['set_at'], user, '91 days');
    const session = await signIn();
    expect([session.next_step, await standing(session)]).toEqual(['new_password', '403 password_expired']);
    const change = (new_password) =>
      session.call('POST', '/auth/password', { current_password: PASSWORD, new_password });
    expect([(await change(PASSWORD)).status, (await change(OTHER)).status, await standing(session)]).toEqual([
      400,
      200,
      '200',
    ]);
  });
});

describe('second factors', () => {
  it('lets a role that needs one only enrol, then asks for it, and takes each code once', async () => {
    await giveRole('admin');
    const [session, earlier] = [await signIn(), await signIn()];
    await policy({ mfa_required_roles: ['admin'] });
    expect([
      await session.refusal('GET', '/users'),
      await session.refusal('POST', '/auth/api-keys', { name: 'Way round' }),
    ]).toEqual(Array(2).fill('403 mfa_enrolment_required'));
    expect(await tenant.refusal('POST', '/auth/factors/totp/options')).toBe('403 needs_session');
    const { id, secret, code, recovery_codes } = await enrolTotp(session);
    expect([await standing(session), await standing(earlier)]).toEqual(['200', '401 unauthenticated']);
    expect(await session.refusal('DELETE', `/auth/factors/${id}`)).toBe('409 last_factor');

    const [one, two] = [await signIn(), await signIn()];
    const renewed = clientOf(await nobody.post('/auth/refresh', { refresh_token: one.refresh_token }));
    expect([one.next_step, await standing(renewed), await one.refusal('POST', '/auth/factors/totp/options')]).toEqual([
      'second_factor',
      '403 mfa_required',
      '403 mfa_required',
    ]);
    expect((await verify(one, code)).status).toBe(400);
    for (const proof of [codeOf(secret, 1), recovery_codes[0].toUpperCase()]) {
      const raced = await Promise.all([verify(one, proof), verify(two, proof)]);
      expect(raced.map(({ status }) => status).sort()).toEqual([200, 400]);
    }
    expect(await tenant.all(`/users/${user.id}/factors`)).toMatchObject([{ type: 'totp' }, { name: '9 of 10 left' }]);
    await eventually(async () =>
      expect(new Set((await tenant.all('/audit?action=mfa.')).map(({ action }) => action))).toEqual(
        new Set(['mfa.challenged', 'mfa.failed', 'mfa.verified']),
      ),
    );
    expect([await tablesHolding(database, secret), await tablesHolding(database, recovery_codes[1])]).toEqual([[], []]);
  });

  it('throttles guesses across sessions, and lets an admin reset the factors', async () => {
    const session = await signIn();
    const { secret } = await enrolTotp(session);
    await Promise.all(Array.from({ length: 10 }, () => verify(session, 'not a code')));
    const waiting = await signIn();
    expect((await verify(waiting, codeOf(secret, 1))).status).toBe(429);
    await tenant.send('DELETE', `/users/${user.id}/factors`);
    expect([await standing(session), await standing(waiting), await standing(await signIn())]).toEqual([
      '401 unauthenticated',
      '401 unauthenticated',
      '200',
    ]);
  });

  it('asks again before anything sensitive, and does nothing until then', async () => {
    await giveRole('admin');
    const [session, other] = [await signIn(), await tenant.user()];
    const { id, secret } = await enrolTotp(session);
    await tenant.post(`/users/${other.id}/invitation`);
    await backdate('sessions', ['verified_at'], user, '16 minutes');
    for (const [method, path, body] of [
      ['PUT', `/users/${other.id}/role`, { role: 'admin' }],
      ['PATCH', `/users/${other.id}`, { password: OTHER }],
      ['POST', `/users/${other.id}/erase`],
      ['POST', `/operations/${randomUUID()}/approve`],
      ['POST', '/auth/api-keys', { name: 'Script' }],
      ['POST', '/connectors', {}],
      ['PATCH', '/auth/policy', { step_up_minutes: 60 }],
      ['DELETE', `/auth/factors/${id}`],
    ])
      expect([path, await session.refusal(method, path, body)]).toEqual([path, '403 step_up_required']);
    expect([
      (await session.get(`/users/${other.id}/role`)).role,
      JSON.stringify(await session.get('/mail/outbox')),
    ]).toEqual(['member', expect.not.stringContaining('tnl_')]);
    await verify(session, codeOf(secret, 1));
    await session.send('DELETE', `/auth/factors/${id}`);
    expect(await session.all('/auth/factors')).toEqual([]);
  });

  it('keeps them through a suspension, ends them with employment, and erases them', async () => {
    await enrolTotp(await signIn());
    const steps = [];
    for (const state of ['suspended', 'deactivated']) {
      await tenant.become(user, state);
      await tenant.become(user, 'active');
      await tenant.send('PATCH', `/users/${user.id}`, { password: PASSWORD });
      steps.push((await signIn()).next_step);
    }
    expect(steps).toEqual(['second_factor', undefined]);
    await mailed('password-reset');
    await tenant.archive(user);
    await tenant.post(`/users/${user.id}/erase`);
    expect([
      await tablesHolding(database, user.email),
      await query(database, 'SELECT FROM factors WHERE user_id = $1', [user.id]),
    ]).toEqual([[], []]);
  });
});

describe('sessions', () => {
  it('ends the oldest beyond the limit, but not for a password alone', async () => {
    await policy({ max_sessions: 1 });
    const [first, second] = [await signIn(), await signIn()];
    expect([await standing(first), await standing(second)]).toEqual(['401 unauthenticated', '200']);
    const { secret } = await enrolTotp(second);
    const third = await signIn();
    expect(await standing(second)).toBe('200');
    await verify(third, codeOf(secret, 1));
    expect([await standing(second), await standing(third)]).toEqual(['401 unauthenticated', '200']);
  });

  it('ends idle and old ones, and a looser policy revives none', async () => {
    const [busy, unattended] = [await signIn(), await signIn()];
    await policy({ idle_timeout_minutes: 10, absolute_timeout_minutes: 15 });
    const sixMinutes = async () => {
      // A session counts only from when its user was let in.
      await query(database, `UPDATE users SET signs_in_since = signs_in_since - interval '6 minutes' WHERE id = $1`, [
        user.id,
      ]);
      await backdate('sessions', ['created_at', 'last_used_at', 'expires_at'], user, '6 minutes');
      return [
        (await busy.call('GET', '/auth/me')).status,
        (await unattended.call('GET', '/auth/me', undefined, { 'x-unattended': 'true' })).status,
      ];
    };
    expect([await sixMinutes(), await sixMinutes(), await sixMinutes()]).toEqual([
      [200, 200],
      [200, 401],
      [401, 401],
    ]);
    await policy({ idle_timeout_minutes: null, absolute_timeout_minutes: 600 });
    expect(await nobody.refusal('POST', '/auth/refresh', { refresh_token: busy.refresh_token })).toBe(
      '401 invalid_token',
    );
  });
});

describe('links', () => {
  it('resets a password once, ends the sessions, and still asks for the second factor', async () => {
    const session = await signIn();
    await enrolTotp(session);
    const token = await mailed('password-reset');
    expect((await confirm('password-reset', { token, password: 'short' })).body.errors[0].field).toBe('password');
    expect([await standing(session), await tablesHolding(database, token)]).toEqual(['200', []]);
    const raced = await Promise.all([1, 2, 3].map(() => confirm('password-reset', { token, password: OTHER })));
    expect(raced.map(({ body }) => body.code ?? body.next_step).sort()).toEqual([
      'invalid_link',
      'invalid_link',
      'second_factor',
    ]);
    expect([await standing(session), await standing(await signIn(OTHER))]).toEqual([
      '401 unauthenticated',
      '403 mfa_required',
    ]);
  });

  it('answers alike for any address, and mails only those who may use the link', async () => {
    const [leaver, withoutPassword] = [await tenant.user({}, { password: PASSWORD }), await tenant.user()];
    await tenant.become(leaver, 'suspended');
    await giveRole('admin');
    await tenant.send('PATCH', `/users/${user.id}`, { email: 'changed@example.com' });
    const addresses = ['nobody@example.com', leaver.email, withoutPassword.email, 'changed@example.com'];
    const answers = await Promise.all(addresses.map((email) => ask('password-reset', email)));
    expect([answers.map(({ status, body }) => [status, body]), await tenant.all('/mail/outbox')]).toEqual([
      Array(4).fill([200, {}]),
      [],
    ]);
    await tenant.signIn({ email: 'changed@example.com' }, PASSWORD);
    expect(await mailed('password-reset', 'changed@example.com')).toMatch(/^tnl_/);
    await Promise.all(Array.from({ length: 9 }, () => ask('password-reset', 'nobody@example.com')));
    expect((await ask('password-reset', 'nobody@example.com')).status).toBe(429);
  });

  it('signs in by a magic link, where allowed, until something voids it', async () => {
    expect((await ask('magic-link')).body.code).toBe('magic_link_disabled');
    await policy({ magic_links_enabled: true });
    const token = await mailed('magic-link');
    expect((await confirm('password-reset', { token, password: OTHER })).status).toBe(400);
    expect(await standing(clientOf((await confirm('magic-link', { token })).body))).toBe('200');
    for (const [why, end] of Object.entries({
      used: (token) => confirm('magic-link', { token }),
      replaced: () => ask('magic-link'),
      expired: () => backdate('sign_in_links', ['expires_at'], user, '15 minutes'),
      left: () => tenant.become(user, 'deactivated').then(() => tenant.become(user, 'active')),
      moved: async () => (user = await tenant.send('PATCH', `/users/${user.id}`, { email: 'moved@example.com' })),
      off: () => policy({ magic_links_enabled: false }),
    })) {
      const token = await mailed('magic-link');
      await end(token);
      expect([why, await nobody.refusal('POST', '/auth/magic-link/confirm', { token })]).toEqual([
        why,
        '400 invalid_link',
      ]);
    }
  });

  it('invites, and shows an auditor no link', async () => {
    await giveRole('auditor');
    const [auditor, guest] = [await signIn(), await tenant.user()];
    const invite = () =>
      tenant.post(`/users/${guest.id}/invitation`).then(async () => tokenIn(await linkTo(tenant, guest)));
    const withdrawn = await invite();
    await tenant.send('DELETE', `/users/${guest.id}/invitation`);
    expect((await confirm('invitation', { token: withdrawn, password: OTHER })).status).toBe(400);
    const token = await invite();
    await eventually(async () => expect(await tenant.total('/audit?action=link.sent')).toBe(2));
    for (const path of ['/mail/outbox', '/audit', `/users/${guest.id}/export`])
      expect(JSON.stringify(await auditor.get(path))).not.toContain('tnl_');
    await confirm('invitation', { token, password: OTHER });
    expect(await standing(await tenant.signIn(guest, OTHER))).toBe('200');
    expect(await tenant.refusal('POST', `/users/${tenant.adminId}/invitation`)).toBe('409 cannot_mail');
  });

  it('registers, once switched on, a confirmed address as a bare member and never as someone else', async () => {
    expect((await ask('signup', 'new@example.com')).body.code).toBe('signup_disabled');
    await policy({ signup_enabled: true, signup_domains: ['Example.com'] });
    expect([
      (await ask('signup', 'new@not-example.com')).status,
      (await ask('signup')).status,
      await tenant.all('/mail/outbox'),
    ]).toEqual([400, 200, []]);

    const [token, late] = await Promise.all([
      mailed('signup', 'new@example.com'),
      mailed('signup', 'late@example.com'),
    ]);
    await tenant.user({}, { email: 'late@example.com' });
    expect([
      (await confirm('signup', { token: late, password: OTHER })).body.code,
      (await confirm('signup', { token, password: OTHER, attributes: { department: 'Finance' } })).status,
      await tenant.total('/users'),
    ]).toEqual(['invalid_link', 400, 3]);
    const raced = await Promise.all(
      [1, 2].map(() => confirm('signup', { token, password: OTHER, display_name: 'New' })),
    );
    expect(raced.map(({ status }) => status).sort()).toEqual([200, 400]);
    const me = await clientOf(raced.find(({ status }) => status === 200).body).get('/auth/me');
    expect([me.role, me.display_name, (await tenant.get(`/users/${me.id}`)).attributes]).toEqual(['member', 'New', {}]);
  });
});

describe('IP lists', () => {
  it('refuses a list that is wrong or shuts out its author, and believes no proxy by default', async () => {
    const before = await tenant.get('/auth/policy');
    const attempt = async (body) =>
      (await tenant.call('PATCH', '/auth/policy', body, { 'x-forwarded-for': '192.0.2.1' })).body.code;
    expect([
      await attempt({ ip_allow: ['192.0.2.0/24'] }),
      await attempt({ ip_deny: ['127.0.0.0/8'] }),
      await attempt({ ip_allow: ['127.0.0.1/33'] }),
      await tenant.get('/auth/policy'),
    ]).toEqual(['own_address', 'own_address', 'invalid_input', before]);
  });

  it('heeds a trusted proxy, sends links with the public address, and is lifted by a recovery', async () => {
    const port = await freePort();
    const received = mailServer(stack, port);
    const env = {
      TENURE_TRUSTED_PROXIES: '127.0.0.1, 198.51.100.0/24',
      TENURE_SMTP_URL: `smtp://127.0.0.1:${port}`,
      TENURE_PUBLIC_URL: 'https://tenure.example',
    };
    const deployment = await Deployment.start(stack, { postgres, env });
    const [own, stranger] = [await Tenant.provision(deployment.url), new Api(deployment.url)];
    const [admin, scim] = [await own.user({}, { password: PASSWORD }), await own.scim()];
    const session = await own.signIn(admin, PASSWORD);
    await enrolTotp(session);

    const who = { tenant_id: own.id, email: admin.email };
    await stranger.call('POST', '/auth/password-reset', who, { 'x-forwarded-host': 'elsewhere.example' });
    await eventually(() => expect(received[0].text).toMatch(/^https:\/\/tenure\.example\/\?tenant=.*token=tnl_/m));
    expect(JSON.stringify(await own.get('/mail/outbox'))).not.toContain('tnl_');

    const from = async (hops, api, method, path, body) =>
      (await api.call(method, path, body, { 'x-forwarded-for': hops })).status;
    const lists = { ip_allow: ['192.0.2.0/24', '2001:db8::/32'], ip_deny: ['192.0.2.66'] };
    expect(await from('192.0.2.1', own, 'PATCH', '/auth/policy', lists)).toBe(200);
    for (const [hops, status] of [
      ['192.0.2.7, 198.51.100.3', 200],
      ['[2001:db8::1]:443', 200],
      ['::ffff:192.0.2.7', 200],
      ['::ffff:192.0.2.66', 403],
      ['192.0.2.7, 203.0.113.9', 403],
      ['unknown', 403],
    ])
      expect([hops, await from(hops, own, 'GET', '/tenant'), await from(hops, session, 'GET', '/auth/me')]).toEqual([
        hops,
        status,
        status,
      ]);
    expect([
      await stranger.refusal('POST', '/auth/login', { ...who, password: PASSWORD }),
      await stranger.refusal('POST', '/auth/refresh', { refresh_token: session.refresh_token }),
      await stranger.refusal('POST', '/auth/password-reset/confirm', {
        token: tokenIn(received[0].text),
        password: OTHER,
      }),
    ]).toEqual(Array(3).fill('403 address_refused'));
    expect((await scim.call('GET', '/Users')).status).toBe(200);
    await from('192.0.2.1', own, 'PATCH', '/auth/policy', { ip_lists_cover_scim: true });
    expect((await scim.call('GET', '/Users')).status).toBe(403);

    const { password } = JSON.parse(
      (await tenure(['recover', own.id, '--email', admin.email, '--json'], deployment.env)).stdout,
    );
    expect(await (await own.signIn(admin, password)).get('/auth/policy')).toMatchObject({ ip_allow: [], ip_deny: [] });
  });
});
