import { randomUUID } from 'node:crypto';
import { AccountStandIn } from './stand-in';

const MISSING = [404, { error: { code: 'Request_ResourceNotFound', message: 'Resource does not exist.' } }];

const refused = (message) => [400, { error: { code: 'Request_BadRequest', message } }];
const shown = ({ id, name }) => ({ '@odata.type': '#microsoft.graph.group', id, displayName: name });

/** Microsoft Graph's users, groups and deltas, and its token endpoint, as documented. */
export class Graph extends AccountStandIn {
  type = 'entra';
  changes = [];
  tokens = new Set();
  oldestDelta = 0;

  credentials = { client_id: 'tenure', client_secret: 'a-made-up-client-secret' };

  get config() {
    return { directory_id: 'example', base_url: this.url, login_url: this.url };
  }

  admits({ path, headers }) {
    return path.endsWith('/token') || this.tokens.has(headers.authorization?.slice('Bearer '.length));
  }

  put(id, { enabled = true, email = `${id}@example.com`, department = 'Sales' } = {}) {
    this.users.set(id, { id, accountEnabled: enabled, mail: null, userPrincipalName: email, department });
    this.changes.push({ id });
  }

  remove(id) {
    this.users.delete(id);
    this.changes.push({ id, '@removed': { reason: 'changed' } });
  }

  nameOf = (user) => user.userPrincipalName;
  isEnabled = (user) => user.accountEnabled;

  enable(name) {
    this.user(name).accountEnabled = true;
  }

  selected({ query: { $select = 'id,displayName,mail,userPrincipalName' } }, object) {
    return Object.fromEntries($select.split(',').map((name) => [name, object[name] ?? null]));
  }

  list(call, all, last = {}) {
    const { items, next } = this.paged(call, all, '$skiptoken');
    return [200, { value: items, ...(next ? { '@odata.nextLink': next } : last) }];
  }

  matching(call, all) {
    const [, name, value] = /^(\w+) eq '((?:[^']|'')*)'$/.exec(call.query.$filter) ?? [];
    if (call.query.$filter && !name) return [400, { error: { code: 'BadRequest', message: 'Invalid filter clause.' } }];
    return this.list(
      call,
      [...all]
        .filter((each) => !name || each[name] === value.replaceAll("''", "'"))
        .map((each) => this.selected(call, each)),
    );
  }

  routes = {
    'POST /example/oauth2/v2.0/token': ({ body }) => {
      if (new URLSearchParams(body).get('client_secret') !== this.credentials.client_secret)
        return [401, { error: 'invalid_client' }];
      const access_token = randomUUID();
      this.tokens.add(access_token);
      return [200, { access_token, expires_in: 3599 }];
    },
    'GET /v1.0/users': (call) => this.matching(call, this.users.values()),
    'GET /v1.0/users/delta': (call) => {
      const from = call.query.$deltatoken === 'latest' ? this.changes.length : Number(call.query.$deltatoken);
      if (from < this.oldestDelta)
        return [410, { error: { code: 'syncStateNotFound', message: 'The token has expired.' } }];
      return this.list(call, this.changes.slice(from), {
        '@odata.deltaLink': `${this.url}${call.path}?$deltatoken=${this.changes.length}`,
      });
    },
    'GET /v1.0/users/:id': (call, id) =>
      this.users.has(id) ? [200, this.selected(call, this.users.get(id))] : MISSING,
    'POST /v1.0/users': ({ body: { passwordProfile, ...given } }) => {
      const user = passwordProfile?.password && given.displayName && given.mailNickname && this.create(given);
      return user ? [201, { id: user.id }] : refused('A required property is missing, or the name is taken.');
    },
    'PATCH /v1.0/users/:id': ({ body }, id) => this.withUser(id, (user) => [204, void Object.assign(user, body)]),
    'DELETE /v1.0/users/:id': (_, id) => [204, this.remove(id)],
    'POST /v1.0/users/:id/revokeSignInSessions': (_, id) => [200, { value: this.sessionsEnded.push(id) > 0 }],
    'GET /v1.0/users/:id/memberOf': (call, id) => this.list(call, this.groupsOf(id).map(shown)),
    'GET /v1.0/groups': (call) => this.matching(call, [...this.groups.values()].map(shown)),
    'POST /v1.0/groups': ({ body }) => [201, shown(this.putGroup(randomUUID(), body.displayName, []))],
    'POST /v1.0/groups/:id/members/$ref': ({ body }, id) =>
      this.withMembers(id, (members) => {
        const user = body['@odata.id'].split('/directoryObjects/')[1];
        return members.has(user)
          ? refused('One or more added object references already exist')
          : [204, void members.add(user)];
      }),
    'DELETE /v1.0/groups/:id/members/:user/$ref': (_, id, user) =>
      this.withMembers(id, (members) => (members.delete(user) ? [204] : MISSING)),
    'GET /v1.0/groups/:id/members': (call, id) =>
      this.list(
        call,
        [...this.groups.get(id).members].map((member) => ({ id: member })),
      ),
  };
}
