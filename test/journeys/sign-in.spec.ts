import { randomUUID } from 'node:crypto';
import { Api, Tenant, tenure } from '@tenure/platform/testing';
import { embedded } from '../servers';

const PASSWORD = 'their own pass phrase';
const nobody = new Api(embedded.url);
let tenant, user;

const login = (email, password, more = {}) =>
  nobody.call('POST', '/auth/login', { tenant_id: tenant.id, email, password, ...more });
const refresh = ({ refresh_token }) => nobody.call('POST', '/auth/refresh', { refresh_token });
const works = async (api) => (await api.call('GET', '/auth/me')).status === 200;

beforeEach(async () => {
  tenant = await Tenant.provision(embedded.url);
  user = await tenant.user({}, { password: PASSWORD });
});

it('answers alike whatever was wrong, and throttles an account whether or not it exists', async () => {
  const wrong = (await login(user.email, 'wrong')).body;
  expect(wrong).toMatchObject({ status: 401, code: 'invalid_credentials' });
  expect([
    (await login('nobody@example.com', PASSWORD)).body,
    (await login(user.email, PASSWORD, { tenant_id: randomUUID() })).body,
  ]).toEqual([wrong, wrong]);
  expect((await login(user.email.toUpperCase(), PASSWORD)).status).toBe(200);
  for (const email of [user.email, 'none@example.com']) {
    await Promise.all(Array.from({ length: 10 }, () => login(email, 'wrong')));
    const { status, headers } = await login(email, PASSWORD);
    expect([status, headers.get('retry-after')]).toEqual([429, '900']);
  }
  await tenant.send('PATCH', `/users/${user.id}`, { password: `new ${PASSWORD}` });
  expect((await login(user.email, `new ${PASSWORD}`)).status).toBe(200);
});

it('rotates refresh tokens, and ends the session when one comes twice', async () => {
  const first = await tenant.signIn(user, PASSWORD);
  const second = (await refresh(first)).body;
  expect(await works(new Api(embedded.url, second.access_token))).toBe(true);
  expect([
    (await refresh(first)).status,
    (await refresh(second)).status,
    await works(new Api(embedded.url, second.access_token)),
  ]).toEqual([401, 401, false]);
});

it('keeps the refresh token in a cookie for a browser', async () => {
  const { body, headers } = await login(user.email, PASSWORD, { cookie: true });
  expect([body.refresh_token, headers.get('set-cookie')]).toEqual([
    undefined,
    expect.stringMatching(/HttpOnly.*SameSite=Strict/),
  ]);
  const renewed = await nobody.call('POST', '/auth/refresh', {}, { cookie: headers.get('set-cookie').split(';')[0] });
  expect(Object.keys(renewed.body)).toEqual(['access_token', 'token_type', 'expires_in']);
});

it('lists sessions, and ends one, all, or those that a new password replaces', async () => {
  const sessions = [];
  while (sessions.length < 4) sessions.push(await tenant.signIn(user, PASSWORD));
  const working = () => Promise.all(sessions.map(works));
  const { id } = (await sessions[0].all('/auth/sessions')).find(({ current }) => current);
  await tenant.send('DELETE', `/users/${user.id}/sessions/${id}`);
  await nobody.post('/auth/logout', { refresh_token: sessions[1].refresh_token });
  expect(await working()).toEqual([false, false, true, true]);
  await sessions[2].post('/auth/password', { current_password: PASSWORD, new_password: 'another pass phrase' });
  expect(await working()).toEqual([false, false, true, false]);
  expect([await tenant.send('DELETE', `/users/${user.id}/sessions`), await works(sessions[2])]).toEqual([
    { revoked: 1 },
    false,
  ]);
});

it.each([
  ['suspended', 200],
  ['deactivated', 401],
])('ends tokens and keys of someone who is %s, and revives none', async (state, byPassword) => {
  const session = await tenant.signIn(user, PASSWORD);
  const key = new Api(embedded.url, (await session.post('/auth/api-keys', { name: 'Script' })).api_key);
  const all = async () => [await works(session), await works(key), (await refresh(session)).status];
  await tenant.become(user, state);
  expect([...(await all()), (await login(user.email, PASSWORD)).status]).toEqual([false, false, 401, 401]);
  await tenant.become(user, 'active');
  expect([...(await all()), (await login(user.email, PASSWORD)).status]).toEqual([false, false, 401, byPassword]);
});

it('keeps the last admin, and lets an operator recover a tenant whose feed has removed them', async () => {
  const robot = await tenant.machine('service_account', 'Robot', user);
  await tenant.send('PUT', `/users/${robot.id}/role`, { role: 'admin' });
  const api = new Api(embedded.url, (await tenant.post(`/nhi/${robot.id}/credentials/rotate`)).api_key);
  const admin = `/users/${tenant.adminId}`;
  expect([
    await api.refusal('POST', `${admin}/transitions`, { target_state: 'suspended' }),
    await api.refusal('POST', `/api/v1${admin}/archive`),
    await api.refusal('PUT', `${admin}/role`, { role: 'member' }),
  ]).toEqual(Array(3).fill('409 last_admin'));

  await tenant.send('PATCH', admin, { external_id: 'admin' });
  await tenant.hr({ type: 'leaver', person_id: 'admin' });
  expect(await works(tenant)).toBe(false);
  const { email, password } = JSON.parse(
    (await tenure(['recover', tenant.id, '--email', 'new@example.com', '--json'], embedded.env)).stdout,
  );
  expect((await (await tenant.signIn({ email }, password)).get('/auth/me')).role).toBe('admin');
});
