import { describeKeycloak, Keycloak } from '../systems/keycloak';
import { conforms } from './conformance';

describeKeycloak('Keycloak', () =>
  conforms(Keycloak, (running) => {
    it.each(['openid', 'offline_access'])(
      "fails a leaver's refresh token for %s, also after their return",
      async (scope) => {
        const { system, tenant, joined, shows } = running();
        const user = await joined();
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
  }),
);
