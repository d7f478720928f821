import { StandIn } from './stand-in';

const MISSING = [404, { errorCode: 'E0000007', errorSummary: 'Not found: Resource not found' }];

/** Okta's Users and Groups APIs, as documented. */
export class Okta extends StandIn {
  users = new Map();
  groups = new Map();
  sessionsEnded = [];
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

  putGroup(id, name, members) {
    this.groups.set(id, { id, type: 'OKTA_GROUP', profile: { name }, members: new Set(members) });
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
      const tests = { status: (user) => user.status === wanted, lastUpdated: (user) => user.lastUpdated > wanted };
      return this.list(
        call,
        [...this.users.values()].filter(tests[name] ?? ((user) => user.status !== 'DEPROVISIONED')),
      );
    },
    'GET /api/v1/groups': (call) =>
      this.list(
        call,
        [...this.groups.values()].filter(({ profile }) => profile.name.startsWith(call.query.q ?? '')),
      ),
    'GET /api/v1/groups/:id/users': (call, id) =>
      this.groups.has(id)
        ? this.list(
            call,
            [...this.groups.get(id).members].flatMap((member) => this.users.get(member) ?? []),
          )
        : MISSING,
  };
}
