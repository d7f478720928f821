import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fillOnce, freePort, userCache } from '@tenure/platform/servers';
import { Api } from '@tenure/platform/testing';
import { runServer, whenUp } from './local-server';

const VERSION = '26.7.3';
const PASSWORD = 'a-made-up-keycloak-password';

/** Keycloak from Maven, with a realm in which the client `tenure` may manage users. */
export class Keycloak {
  type = 'keycloak';
  credentials = { client_id: 'tenure', client_secret: 'a-made-up-keycloak-secret' };
  url;
  config;

  async start(stack, options = ['--db=dev-mem']) {
    const home = join(userCache(), `keycloak-${VERSION}`);
    const unpack = [
      '-q',
      '-B',
      'org.apache.maven.plugins:maven-dependency-plugin:3.6.1:unpack',
      `-Dartifact=org.keycloak:keycloak-quarkus-dist:${VERSION}:tar.gz`,
    ];
    await fillOnce(home, (staging) =>
      promisify(execFile)('mvn', [...unpack, `-DoutputDirectory=${staging}`], { cwd: staging }),
    );
    const port = await freePort();
    this.url = `http://127.0.0.1:${port}`;
    const output = runServer(
      stack,
      'sh',
      [
        join(home, `keycloak-${VERSION}/bin/kc.sh`),
        'start-dev',
        '--http-host=127.0.0.1',
        `--http-port=${port}`,
        ...options,
      ],
      {
        KC_BOOTSTRAP_ADMIN_USERNAME: 'admin',
        KC_BOOTSTRAP_ADMIN_PASSWORD: PASSWORD,
        ...(options.includes('--db=dev-mem') && { JAVA_OPTS_APPEND: '-XX:TieredStopAtLevel=1' }),
      },
    );
    await whenUp(output, () => this.signInAdmin());
    await this.master.send('PUT', '/master', { accessTokenLifespan: 7200 });
    await this.signInAdmin();
    const client = {
      clientId: 'tenure',
      secret: this.credentials.client_secret,
      serviceAccountsEnabled: true,
      directAccessGrantsEnabled: true,
      redirectUris: ['*'],
    };
    const account = {
      username: 'service-account-tenure',
      enabled: true,
      serviceAccountClientId: 'tenure',
      clientRoles: { 'realm-management': ['manage-users'] },
    };
    await this.master.post('', { realm: 'staff', enabled: true, clients: [client], users: [account] });
    this.admin = new Api(`${this.master.url}/staff`, this.master.token);
    // By default it refuses a name with brackets, and asks for missing names at sign-in.
    const profile = await this.admin.get('/users/profile');
    await this.admin.send('PUT', '/users/profile', {
      attributes: profile.attributes.map(({ name, permissions }) => ({ name, permissions })),
    });
    this.config = { base_url: this.url, realm: 'staff' };
    return this;
  }

  async signInAdmin() {
    const { access_token } = await this.token(
      { grant_type: 'password', client_id: 'admin-cli', username: 'admin', password: PASSWORD },
      'master',
    );
    if (!access_token) throw new Error('Keycloak has no admin yet.');
    this.master = new Api(`${this.url}/admin/realms`, access_token);
  }

  async token(form, realm = 'staff') {
    const body = new URLSearchParams({ ...(realm === 'staff' && this.credentials), ...form });
    return (await fetch(`${this.url}/realms/${realm}/protocol/openid-connect/token`, { method: 'POST', body })).json();
  }

  async user(name) {
    return (await this.admin.get(`/users?exact=true&username=${encodeURIComponent(name)}`))[0];
  }

  async account(name) {
    const user = await this.user(name);
    return user
      ? {
          enabled: user.enabled,
          groups: (await this.admin.get(`/users/${user.id}/groups`)).map((group) => group.name).sort(),
          text: JSON.stringify(user),
        }
      : null;
  }

  async enable(name) {
    await this.admin.send('PUT', `/users/${(await this.user(name)).id}`, { enabled: true });
  }

  async setPassword(name, value) {
    await this.admin.send('PUT', `/users/${(await this.user(name)).id}/reset-password`, { type: 'password', value });
  }

  async addTo(name, group) {
    await this.admin.call('POST', '/groups', { name: group });
    const [{ id }] = await this.admin.get(`/groups?exact=true&search=${encodeURIComponent(group)}`);
    await this.admin.send('PUT', `/users/${(await this.user(name)).id}/groups/${id}`);
  }
}
