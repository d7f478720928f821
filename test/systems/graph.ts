import { randomUUID } from 'node:crypto';
import { AccountStandIn, sameText } from './stand-in';

const MISSING = [404, { error: { code: 'Request_ResourceNotFound', message: 'Resource does not exist.' } }];
const UNSUPPORTED = [400, { error: { code: 'Request_UnsupportedQuery', message: 'Unsupported query.' } }];
const MASTERED_IN_AD = 'Unable to update the specified properties for on-premises mastered Directory Sync objects.';

const USER_DEFAULTS = 'id,businessPhones,displayName,givenName,jobTitle,mail,surname,userPrincipalName';
const GROUP_DEFAULTS = 'id,displayName,groupTypes,mailEnabled,onPremisesSyncEnabled';
const COLLECTIONS = ['businessPhones', 'otherMails', 'proxyAddresses', 'groupTypes'];
/** What can be filtered by without the header `ConsistencyLevel: eventual`. */
const FILTERABLE = ['displayName', 'userPrincipalName', 'mail', 'employeeId', 'otherMails', 'proxyAddresses'];

const refused = (message) => [400, { error: { code: 'Request_BadRequest', message } }];

/** Only what is selected is given, and a collection is never null. */
function selected({ query }, object, defaults) {
  const names = (query.$select ?? defaults).split(',');
  return Object.fromEntries(names.map((name) => [name, object[name] ?? (COLLECTIONS.includes(name) ? [] : null)]));
}

const shownUser = (call, user) => selected(call, user, USER_DEFAULTS);
const asGraphGroup = ({ name, ...group }) => ({ displayName: name, mailEnabled: false, ...group });
const shownGroup = (call, group) => selected(call, asGraphGroup(group), GROUP_DEFAULTS);

/** `eq` for a property, or within `any` for a collection, without regard to case. Null for any other filter. */
function testOf($filter) {
  if ($filter === undefined) return () => true;
  const single = /^(?<name>\w+) eq '(?<text>(?:[^']|'')*)'$/.exec($filter);
  const any = /^(?<name>\w+)\/any\((\w+):\s*\2 eq '(?<text>(?:[^']|'')*)'\)$/.exec($filter);
  const { name, text } = (single ?? any)?.groups ?? {};
  if (!FILTERABLE.includes(name) || COLLECTIONS.includes(name) !== Boolean(any)) return null;
  return (object) => [object[name]].flat().some((value) => sameText(value, text.replaceAll("''", "'")));
}

/** Microsoft Graph's users, groups and deltas, and its token endpoint, as documented. */
export class Graph extends AccountStandIn {
  type = 'entra';
  loginDomain = 'staff.example';
  changes = [];
  tokens = new Set();
  oldestDelta = 0;
  /** For how many milliseconds reads lack a write that came through the API. */
  lag = 100;
  /** What the directory was before each of those writes, and until when that is read. */
  replicas = [];

  credentials = { client_id: 'tenure', client_secret: 'a-made-up-client-secret' };

  get config() {
    return {
      directory_id: 'example',
      base_url: this.url,
      login_url: this.url,
      replication_seconds: (this.lag + 50) / 1000,
    };
  }

  get replica() {
    this.replicas = this.replicas.filter(({ until }) => until > Date.now());
    return this.replicas[0] ?? this;
  }

  /** What a test does by hand was done long enough ago to be seen everywhere. */
  replicate() {
    this.replicas = [];
  }

  /** A write is refused while an object that it names has yet to be replicated. */
  write({ user, group }, apply) {
    const has = ({ users, groups }) => (!user || users.has(user)) && (!group || groups.has(group));
    if (!has(this) || !has(this.replica)) return MISSING;
    this.replicas.push({
      ...structuredClone({ users: this.users, groups: this.groups }),
      until: Date.now() + this.lag,
    });
    return apply(this.users.get(user), this.groups.get(group));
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
    this.replicate();
  }

  addTo(name, groupName) {
    super.addTo(name, groupName);
    this.replicate();
  }

  /** @param properties further ones, such as `onPremisesSyncEnabled` for a user who comes from Active Directory */
  userByHand({ login, email, alias, employeeNumber, displayName = login, enabled, properties }) {
    this.replicate();
    const mailbox = email && { mail: email, proxyAddresses: [`SMTP:${email}`, ...(alias ? [`smtp:${alias}`] : [])] };
    return {
      userPrincipalName: login,
      displayName,
      employeeId: employeeNumber,
      accountEnabled: enabled,
      ...mailbox,
      ...properties,
    };
  }

  /** Graph takes a hybrid user's `accountEnabled`, which lasts until the next synchronisation, and refuses their profile. */
  update(user, body) {
    const isCloudOnly = (name) => name === 'accountEnabled' || name === 'usageLocation';
    if (user.onPremisesSyncEnabled && !Object.keys(body).every(isCloudOnly)) return refused(MASTERED_IN_AD);
    if (COLLECTIONS.some((name) => name in body && !Array.isArray(body[name])))
      return refused('A collection is expected.');
    if (body.displayName === null || this.isTaken(body.userPrincipalName, user.id))
      return refused('The display name is cleared, or the name is taken.');
    return [204, void Object.assign(user, body)];
  }

  withEditable(ids, edit) {
    return this.write(ids, (_, { members, groupTypes = [], mailEnabled, onPremisesSyncEnabled }) => {
      if (onPremisesSyncEnabled) return refused(MASTERED_IN_AD);
      if (groupTypes.includes('DynamicMembership'))
        return [403, { error: { code: 'Authorization_RequestDenied', message: 'Insufficient privileges.' } }];
      if (mailEnabled && !groupTypes.includes('Unified'))
        return refused('Cannot update a mail-enabled security group.');
      return edit(members);
    });
  }

  list(call, all, last = {}) {
    const { items, next } = this.paged(call, all, '$skiptoken');
    return [200, { value: items, ...(next ? { '@odata.nextLink': next } : last) }];
  }

  matching(call, all, defaults) {
    const test = testOf(call.query.$filter);
    return test
      ? this.list(
          call,
          all.filter(test).map((each) => selected(call, each, defaults)),
        )
      : UNSUPPORTED;
  }

  read(kind, id, answer) {
    const object = this.replica[kind].get(id);
    return object ? answer(object) : MISSING;
  }

  /** The secret comes in the body, or form-encoded by HTTP Basic. */
  secretIn({ body, headers: { authorization } }) {
    if (!authorization) return new URLSearchParams(body).get('client_secret');
    const [, secret] = Buffer.from(authorization.slice('Basic '.length), 'base64').toString().split(':');
    return new URLSearchParams(`secret=${secret}`).get('secret');
  }

  routes = {
    'POST /example/oauth2/v2.0/token': (call) => {
      if (this.secretIn(call) !== this.credentials.client_secret) return [401, { error: 'invalid_client' }];
      const access_token = randomUUID();
      this.tokens.add(access_token);
      return [200, { access_token, expires_in: 3599 }];
    },
    'GET /v1.0/users': (call) => this.matching(call, [...this.replica.users.values()], USER_DEFAULTS),
    'GET /v1.0/users/delta': (call) => {
      const from = call.query.$deltatoken === 'latest' ? this.changes.length : Number(call.query.$deltatoken);
      if (from < this.oldestDelta)
        return [410, { error: { code: 'syncStateNotFound', message: 'The token has expired.' } }];
      return this.list(call, this.changes.slice(from), {
        '@odata.deltaLink': `${this.url}${call.path}?$deltatoken=${this.changes.length}`,
      });
    },
    'GET /v1.0/users/:id': (call, id) => this.read('users', id, (user) => [200, shownUser(call, user)]),
    'POST /v1.0/users': ({ body: { passwordProfile, ...given } }) =>
      this.write({}, () => {
        const user = passwordProfile?.password && given.displayName && given.mailNickname && this.create(given);
        return user
          ? [201, shownUser({ query: {} }, user)]
          : refused('A required property is missing, or the name is taken.');
      }),
    'PATCH /v1.0/users/:id': ({ body }, id) => this.write({ user: id }, (user) => this.update(user, body)),
    'DELETE /v1.0/users/:id': (_, id) => this.write({ user: id }, () => [204, this.remove(id)]),
    'POST /v1.0/users/:id/revokeSignInSessions': (_, id) =>
      this.write({ user: id }, () => [200, { value: this.sessionsEnded.push(id) > 0 }]),
    'GET /v1.0/users/:id/memberOf': (call, id) =>
      this.read('users', id, () => {
        const groups = [...this.replica.groups.values()].filter(({ members }) => members.has(id));
        return this.list(
          call,
          groups.map((group) => ({ '@odata.type': '#microsoft.graph.group', ...shownGroup(call, group) })),
        );
      }),
    'GET /v1.0/groups': (call) =>
      this.matching(call, [...this.replica.groups.values()].map(asGraphGroup), GROUP_DEFAULTS),
    'GET /v1.0/groups/:id': (call, id) => this.read('groups', id, (group) => [200, shownGroup(call, group)]),
    'POST /v1.0/groups': (call) =>
      this.write({}, () => [201, shownGroup(call, this.putGroup(randomUUID(), call.body.displayName, []))]),
    'POST /v1.0/groups/:id/members/$ref': ({ body }, group) => {
      const user = body['@odata.id'].split('/directoryObjects/')[1];
      return this.withEditable({ user, group }, (members) =>
        members.has(user)
          ? refused('One or more added object references already exist')
          : [204, void members.add(user)],
      );
    },
    'DELETE /v1.0/groups/:id/members/:user/$ref': (_, group, user) =>
      this.withEditable({ user, group }, (members) => (members.delete(user) ? [204] : MISSING)),
    'GET /v1.0/groups/:id/members': (call, id) =>
      this.read('groups', id, ({ members }) =>
        this.list(
          call,
          [...members].map((member) => ({ id: member })),
        ),
      ),
  };
}
