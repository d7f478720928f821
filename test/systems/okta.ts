import { randomUUID } from 'node:crypto';
import { AccountStandIn } from './stand-in';

const REFUSED = [400, { errorCode: 'E0000001', errorSummary: 'Api validation failed' }];
const STEPS = {
  activate: [['STAGED', 'DEPROVISIONED'], 'ACTIVE'],
  deactivate: [['STAGED', 'ACTIVE', 'SUSPENDED'], 'DEPROVISIONED'],
  suspend: [['ACTIVE'], 'SUSPENDED'],
  unsuspend: [['SUSPENDED'], 'ACTIVE'],
};

const shown = ({ id, name }) => ({ id, type: 'OKTA_GROUP', profile: { name } });

/** Okta's Users and Groups APIs, as documented. */
export class Okta extends AccountStandIn {
  type = 'okta';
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
  isEnabled = ({ status }) => status === 'ACTIVE';

  enable(name) {
    this.user(name).status = 'ACTIVE';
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
      const [, name, value] = /^(\S+) (?:eq|gt) (".*")$/.exec(call.query.filter ?? call.query.search) ?? [];
      const wanted = value && JSON.parse(value);
      const tests = {
        status: (user) => user.status === wanted,
        lastUpdated: (user) => user.lastUpdated > wanted,
        'profile.login': (user) => this.nameOf(user) === wanted,
      };
      return this.list(
        call,
        [...this.users.values()].filter(tests[name] ?? ((user) => user.status !== 'DEPROVISIONED')),
      );
    },
    'POST /api/v1/users': ({ body: { profile } }) => {
      const user =
        ['login', 'email', 'firstName', 'lastName'].every((name) => profile[name]) &&
        this.create({ profile, status: 'STAGED' });
      return user ? [200, user] : REFUSED;
    },
    'GET /api/v1/users/:id': (_, id) => this.withUser(id, (user) => [200, user]),
    'POST /api/v1/users/:id': ({ body }, id) =>
      this.withUser(id, (user) => [200, { ...user, profile: Object.assign(user.profile, body.profile) }]),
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
