import { spawnSync } from 'node:child_process';
import { Api } from '@tenure/platform/testing';
import { Keycloak } from '../systems/keycloak';
import { describeIf } from '../systems/local-server';
import { conforms } from './conformance';
import { keycloakCalls } from './keycloak-calls';
import { oldRealm } from './old-realm';

const describeKeycloak = describeIf(spawnSync('mvn', ['--version']).status === 0);

/** The default realm lets nobody sign in who lacks either. */
const NAMES = { first_name: 'Made', last_name: 'Up' };

function signInAndTokens(running) {
  it('signs someone in to Tenure through OpenID Connect, unless they have left or the address is not verified', async () => {
    const { system, tenant, joined } = running();
    const user = await joined({}, NAMES);
    await system.setPassword(user.email, 'their-own');
    await tenant.send('PUT', '/auth/oidc', { issuer: `${system.url}/realms/staff`, ...system.credentials });
    const signIn = async () => {
      const cookies = [];
      const go = async (url, options = {}) => {
        const response = await fetch(url, {
          ...options,
          redirect: 'manual',
          headers: { cookie: cookies.join('; ') },
        });
        cookies.unshift(...response.headers.getSetCookie().map((cookie) => cookie.split(';')[0]));
        return response;
      };
      const form = await (
        await go((await go(`${tenant.url}/auth/oidc/start/${tenant.id}`)).headers.get('location'))
      ).text();
      const back = await go(/action="([^"]+)"/.exec(form)[1].replaceAll('&amp;', '&'), {
        method: 'POST',
        body: new URLSearchParams({ username: user.email, password: 'their-own' }),
      });
      await go(back.headers.get('location'));
      const { access_token } = await (await go(`${tenant.url}/auth/refresh`, { method: 'POST' })).json();
      return (await new Api(tenant.url, access_token).call('GET', '/auth/me')).body.id;
    };
    expect(await signIn()).toBeUndefined();
    await system.admin.send('PUT', `/users/${(await system.user(user.email)).id}`, { emailVerified: true });
    const [path, role] = [`/users/${user.id}`, { role: 'auditor' }];
    await tenant.send('PATCH', path, { email: `former.${user.email}` });
    await tenant.send('PUT', `${path}/role`, role);
    await tenant.send('PATCH', path, { email: user.email });
    await tenant.delivered(user);
    await system.admin.send('PUT', `/users/${(await system.user(user.email)).id}`, { emailVerified: true });
    expect(await signIn()).toBeUndefined();
    await tenant.send('PUT', `${path}/role`, role);
    expect(await signIn()).toBe(user.id);
    await tenant.become(user, 'deactivated');
    await tenant.verified(user);
    await system.enable(user.email);
    expect(await signIn()).toBeUndefined();
  });

  it.each(['openid', 'offline_access'])(
    "fails a leaver's refresh token for %s, also after their return",
    async (scope) => {
      const { system, tenant, joined, shows } = running();
      const user = await joined({}, NAMES);
      await system.setPassword(user.email, 'their-own');
      const { refresh_token } = await system.token({
        grant_type: 'password',
        username: user.email,
        password: 'their-own',
        scope,
      });
      const refresh = async () => (await system.token({ grant_type: 'refresh_token', refresh_token })).error;
      expect(await refresh()).toBeUndefined();
      await tenant.become(user, 'deactivated');
      await tenant.verified(user);
      expect(await refresh()).toBe('invalid_grant');
      await tenant.become(user, 'active');
      await shows(user, true, ['app/use']);
      expect(await refresh()).toBe('invalid_grant');
    },
  );
}

describeKeycloak('Keycloak', () =>
  conforms(Keycloak, {
    more: signInAndTokens,
    last(running) {
      oldRealm(running);
      keycloakCalls(running);
    },
  }),
);
