import { randomUUID } from 'node:crypto';
import { AccountStandIn, sameText } from './stand-in';

const REFUSED = [400, { errorCode: 'E0000001', errorSummary: 'Api validation failed' }];
const CAN_SIGN_IN = ['PROVISIONED', 'ACTIVE', 'RECOVERY', 'PASSWORD_EXPIRED', 'LOCKED_OUT'];

/** From which statuses each step is allowed, and to which it leads. Whoever has no password must first follow a link. */
const STEPS = {
  activate: [['STAGED', 'DEPROVISIONED'], 'PROVISIONED'],
  deactivate: [['STAGED', 'SUSPENDED', ...CAN_SIGN_IN], 'DEPROVISIONED'],
  suspend: [['ACTIVE'], 'SUSPENDED'],
  unsuspend: [['SUSPENDED'], 'ACTIVE'],
};
const FILTER_FIELDS = [
  'status',
  'lastUpdated',
  'id',
  'profile.login',
  'profile.email',
  'profile.firstName',
  'profile.lastName',
];

/** `filter` knows a few fields and heeds case. `search` knows all and does not. Null for an expression that is refused. */
function testOf({ filter, search }) {
  if (!filter && !search) return (user) => user.status !== 'DEPROVISIONED';
  const [, field, operator, value] = /^(\S+) (eq|gt) (".*")$/.exec(filter ?? search) ?? [];
  if (!field || (filter && !FILTER_FIELDS.includes(field))) return null;
  const [wanted, valueOf] = [
    JSON.parse(value),
    (user) => field.split('.').reduce((within, name) => within[name], user),
  ];
  if (operator === 'gt') return (user) => valueOf(user) > wanted;
  return (user) => (filter ? valueOf(user) === wanted : sameText(valueOf(user), wanted));
}

const isWhole = (profile) => ['login', 'email', 'firstName', 'lastName'].every((name) => profile[name]);
const shown = ({ id, name }) => ({ id, type: 'OKTA_GROUP', profile: { name } });

/** Okta's Users and Groups APIs, as documented. */
export class Okta extends AccountStandIn {
  type = 'okta';
  loginDomain = 'staff.example';
  credentials = { token: 'a-made-up-okta-token' };

  get config() {
    return { base_url: this.url };
  }

  admits({ headers }) {
    return headers.authorization === `SSWS ${this.credentials.token}`;
  }

  put(
    id,
    {
      enabled = true,
      email = `${id}@example.com`,
      department = 'Sales',
      status = enabled ? 'ACTIVE' : 'DEPROVISIONED',
    } = {},
  ) {
    this.users.set(id, {
      id,
      status,
      lastUpdated: new Date().toISOString(),
      profile: { login: email, email, department },
    });
  }

  remove(id) {
    this.users.delete(id);
  }

  nameOf = ({ profile }) => profile.login;
  isEnabled = ({ status }) => CAN_SIGN_IN.includes(status);

  enable(name) {
    this.user(name).status = 'ACTIVE';
  }

  /** The person follows the link in their activation mail, and chooses a password. */
  finishActivation(name) {
    if (this.user(name).status === 'PROVISIONED') this.enable(name);
  }

  userByHand({ login, email = login, alias, employeeNumber, displayName = 'Made Up', enabled }) {
    const [firstName, ...rest] = displayName.split(' ');
    const profile = {
      login,
      email,
      secondEmail: alias,
      employeeNumber,
      firstName,
      lastName: rest.join(' ') || firstName,
    };
    return { status: enabled ? 'ACTIVE' : 'DEPROVISIONED', profile };
  }

  /** Only the properties that are given change, and null clears one. */
  update(user, changes) {
    const profile = Object.fromEntries(
      Object.entries({ ...user.profile, ...changes }).filter(([, value]) => value !== null),
    );
    return isWhole(profile) && !this.isTaken(profile.login, user.id)
      ? [200, Object.assign(user, { profile })]
      : REFUSED;
  }

  list(call, all) {
    const { items, next } = this.paged(call, all, 'after');
    return [
      200,
      items,
      { link: [`<${this.url}${call.path}>; rel="self"`, ...(next ? [`<${next}>; rel="next"`] : [])] },
    ];
  }

  routes = {
    'GET /api/v1/users': (call) => {
      const test = testOf(call.query);
      return test
        ? this.list(call, [...this.users.values()].filter(test))
        : [400, { errorCode: 'E0000031', errorSummary: 'Invalid search criteria.' }];
    },
    'POST /api/v1/users': ({ body: { profile } }) => {
      const user = isWhole(profile) && this.create({ profile, status: 'STAGED' });
      return user ? [200, user] : REFUSED;
    },
    'GET /api/v1/users/:id': (_, key) =>
      this.withUser([...this.users.values()].find((user) => sameText(this.nameOf(user), key))?.id ?? key, (user) => [
        200,
        user,
      ]),
    'POST /api/v1/users/:id': ({ body }, id) => this.withUser(id, (user) => this.update(user, body.profile)),
    'DELETE /api/v1/users/:id': (_, id) =>
      this.withUser(id, (user) => [
        204,
        void (user.status === 'DEPROVISIONED' ? this.remove(id) : (user.status = 'DEPROVISIONED')),
      ]),
    'POST /api/v1/users/:id/lifecycle/:step': (_, id, step) =>
      this.withUser(id, (user) =>
        STEPS[step][0].includes(user.status) ? [200, Object.assign(user, { status: STEPS[step][1] })] : REFUSED,
      ),
    'DELETE /api/v1/users/:id/sessions': ({ query }, id) => [
      204,
      void (query.oauthTokens === 'true' && this.sessionsEnded.push(id)),
    ],
    'GET /api/v1/users/:id/groups': (call, id) =>
      this.list(call, [
        { id: 'all', type: 'BUILT_IN', profile: { name: 'Everyone' } },
        ...this.groupsOf(id).map(shown),
      ]),
    'GET /api/v1/groups': (call) =>
      this.list(call, [...this.groups.values()].filter(({ name }) => name.startsWith(call.query.q ?? '')).map(shown)),
    'POST /api/v1/groups': ({ body }) => [200, shown(this.putGroup(randomUUID(), body.profile.name, []))],
    'GET /api/v1/groups/:id/users': (call, id) =>
      this.withMembers(id, (members) =>
        this.list(
          call,
          [...members].flatMap((member) => this.users.get(member) ?? []),
        ),
      ),
    'PUT /api/v1/groups/:id/users/:user': (_, id, user) =>
      this.withMembers(id, (members) => [204, void members.add(user)]),
    'DELETE /api/v1/groups/:id/users/:user': (_, id, user) =>
      this.withMembers(id, (members) => [204, void members.delete(user)]),
  };
}
