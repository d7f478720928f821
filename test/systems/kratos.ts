import { AccountStandIn, sameText } from './stand-in';

const CONFLICT = [409, { error: { code: 409, message: 'This identity conflicts with another identity.' } }];

/** Ory Kratos's admin API, as documented. */
export class Kratos extends AccountStandIn {
  type = 'kratos';
  groupless = true;
  loginDomain = 'staff.example';
  credentials = { type: 'none' };
  nameOf = ({ traits }) => traits.email;
  isEnabled = ({ state }) => state === 'active';

  get config() {
    return { base_url: this.url, employee_number_trait: 'staff.number' };
  }

  enable(name) {
    this.user(name).state = 'active';
  }

  userByHand({ login, email, alias, employeeNumber, displayName, enabled }) {
    const [first, ...rest] = displayName?.split(' ') ?? [];
    const traits = {
      email: login,
      contact_email: alias ? [email, alias] : email,
      name: first && { first, last: rest.join(' ') },
      staff: employeeNumber && { number: employeeNumber },
    };
    return { schema_id: 'default', state: enabled ? 'active' : 'inactive', traits };
  }

  /** The schema marks `email` as the identifier, and `contact_email` for verification and recovery. Kratos keeps those in lower case. */
  shown = (identity) => {
    const addresses = [identity.traits.contact_email ?? []]
      .flat()
      .map((value) => ({ value: value.toLowerCase(), via: 'email' }));
    return {
      ...identity,
      ...(addresses.length > 0 && { verifiable_addresses: addresses, recovery_addresses: addresses }),
    };
  };

  routes = {
    'GET /admin/identities': (call) => {
      const name = call.query.credentials_identifier;
      const { items, next } = this.paged(
        call,
        [...this.users.values()].filter((user) => !name || sameText(this.nameOf(user), name)),
        'page_token',
      );
      return [200, items.map(this.shown), next && { link: `<${next.slice(this.url.length)}>; rel="next"` }];
    },
    'POST /admin/identities': ({ body }) => {
      const identity = this.create(body);
      return identity ? [201, this.shown(identity)] : CONFLICT;
    },
    'GET /admin/identities/:id': (_, id) => this.withUser(id, (user) => [200, this.shown(user)]),
    'PATCH /admin/identities/:id': ({ body: [{ path, value }] }, id) =>
      this.withUser(id, (user) =>
        path === '/traits' && this.isTaken(value.email, id)
          ? CONFLICT
          : [200, this.shown(Object.assign(user, { [path.slice(1)]: value }))],
      ),
    'DELETE /admin/identities/:id': (_, id) => [204, void this.users.delete(id)],
    'DELETE /admin/identities/:id/sessions': (_, id) => [404, void this.sessionsEnded.push(id)],
  };
}
