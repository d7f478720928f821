import { AccountStandIn } from './stand-in';

const ONE = '/people/{{account_id}}';
const PROFILE = { login: '{{name}}', fullName: '{{display_name}}', job: '{{job}}' };

/** A made-up application with an API of its own kind. */
export class RestApplication extends AccountStandIn {
  type = 'rest';
  credentials = { type: 'header', header: 'X-Api-Key', token: 'a-made-up-api-key' };
  nameOf = (user) => user.login;
  isEnabled = (user) => user.status !== 'locked';

  get config() {
    const status = (value) => ({ method: 'PATCH', path: ONE, body: { status: value } });
    const requests = {
      find: { path: '/people?login={{name}}' },
      read: { path: ONE },
      list: { path: '/people' },
      create: { method: 'POST', path: '/people', body: PROFILE },
      update: { method: 'PATCH', path: ONE, body: PROFILE },
      enable: status('ok'),
      disable: status('locked'),
      delete: { method: 'DELETE', path: ONE },
      grant: { method: 'PUT', path: `${ONE}/roles/{{entitlement}}` },
      revoke: { method: 'DELETE', path: `${ONE}/roles/{{entitlement}}` },
    };
    return {
      base_url: this.url,
      requests,
      items_path: 'people',
      next_path: 'next',
      name_path: 'login',
      enabled_path: 'status',
      disabled_values: ['locked'],
      entitlements_path: 'roles',
      employee_number_path: 'staff.number',
      emails_path: 'contacts.address',
      display_name_path: 'fullName',
    };
  }

  admits({ headers }) {
    return headers['x-api-key'] === this.credentials.token;
  }

  enable(name) {
    this.user(name).status = 'ok';
  }

  userByHand({ login, email, alias, employeeNumber, displayName, enabled }) {
    const contacts = [email, alias].filter(Boolean).map((address) => ({ address }));
    return {
      login,
      fullName: displayName,
      status: enabled ? 'ok' : 'locked',
      staff: { number: employeeNumber },
      contacts,
    };
  }

  shown = (user) => ({ ...user, roles: this.groupsOf(user.id).map(({ name }) => name) });

  routes = {
    'GET /people': (call) => {
      const { items, next } = this.paged(
        call,
        [...this.users.values()].filter(({ login }) => login === (call.query.login ?? login)),
        'from',
      );
      return [200, { people: items.map(this.shown), next }];
    },
    'POST /people': ({ body }) => {
      const user = this.create({ status: 'ok', ...body });
      return user ? [201, user] : [409, { message: 'The login is taken.' }];
    },
    'GET /people/:id': (_, id) => this.withUser(id, (user) => [200, this.shown(user)]),
    'PATCH /people/:id': ({ body }, id) => this.withUser(id, (user) => [200, Object.assign(user, body)]),
    'DELETE /people/:id': (_, id) => [204, void this.users.delete(id)],
    'PUT /people/:id/roles/:role': (_, id, role) => this.withUser(id, (user) => [204, this.addTo(user.login, role)]),
    'DELETE /people/:id/roles/:role': (_, id, role) => [
      204,
      void this.groupsOf(id)
        .find(({ name }) => name === role)
        ?.members.delete(id),
    ],
  };
}
