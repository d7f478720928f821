import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { fillOnce, freePort, userCache } from '@tenure/platform/servers';
import { Api } from '@tenure/platform/testing';
import { runServer, whenUp } from './local-server';

const VERSION = '26.7.3';
const PASSWORD = 'a-made-up-keycloak-password';

/** Keycloak from Maven, with a realm in which the client `tenure` may manage users. Its user profile is the default. */
export class Keycloak {
  type = 'keycloak';
  credentials = { client_id: 'tenure', client_secret: 'a-made-up-keycloak-secret' };
  /** The default user profile takes no attribute that it does not declare. */
  employeeNumbers = false;
  aliases = false;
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
    return this.makeRealm('staff');
  }

  /** Another realm on the same server. */
  beside(realm, settings, role) {
    return Object.assign(new Keycloak(), { url: this.url, master: this.master }).makeRealm(realm, settings, role);
  }

  async makeRealm(realm, settings = {}, role = 'manage-users') {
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
      clientRoles: { 'realm-management': [role] },
    };
    await this.master.post('', { realm, enabled: true, clients: [client], users: [account], ...settings });
    this.admin = new Api(`${this.master.url}/${realm}`, this.master.token);
    this.config = { base_url: this.url, realm };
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

  async token(form, realm = this.config.realm) {
    const body = new URLSearchParams({ ...(realm !== 'master' && this.credentials), ...form });
    return (await fetch(`${this.url}/realms/${realm}/protocol/openid-connect/token`, { method: 'POST', body })).json();
  }

  async canSignIn(username, password) {
    return 'access_token' in (await this.token({ grant_type: 'password', username, password }));
  }

  /** By user name or else by address, as at sign-in. */
  async user(name) {
    const by = async (field) => (await this.admin.get(`/users?exact=true&${field}=${encodeURIComponent(name)}`))[0];
    return (await by('username')) ?? by('email');
  }

  async changeProfile(change) {
    await this.admin.send('PUT', '/users/profile', change(await this.admin.get('/users/profile')));
  }

  /** An import is not checked against the profile, so it holds what an older version or a provider let in. */
  async imported(user) {
    const { results } = await this.admin.post('/partialImport', { users: [{ enabled: true, ...user }] });
    return results[0].id;
  }

  async handMade({ login, email, employeeNumber, displayName, enabled = true, groups = [], password }) {
    const [firstName, ...rest] = displayName?.split(' ') ?? [];
    await this.admin.post('/users', {
      username: login,
      email,
      firstName,
      lastName: rest.join(' ') || undefined,
      enabled,
      ...(employeeNumber && { attributes: { employeeNumber: [employeeNumber] } }),
      ...(password && { credentials: [{ type: 'password', value: password }] }),
    });
    for (const group of groups) await this.addTo(login, group);
  }

  async names() {
    return (await this.admin.get('/users?max=10000')).map(({ username }) => username).sort();
  }

  async snapshot() {
    const withChildren = async (path) =>
      Promise.all(
        (await this.admin.get(`${path}?max=10000&briefRepresentation=false`)).map(async (group) => ({
          ...group,
          members: (await this.admin.get(`/groups/${group.id}/members?max=10000`)).map(({ id }) => id),
          subGroups: await withChildren(`/groups/${group.id}/children`),
        })),
      );
    return { users: await this.admin.get('/users?max=10000'), groups: await withChildren('/groups') };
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
    const { id } = (await this.admin.get('/groups?max=10000')).find(({ name }) => name === group);
    await this.admin.send('PUT', `/users/${(await this.user(name)).id}/groups/${id}`);
  }
}
