import { AccountStandIn } from './stand-in';

/** Ory Kratos's admin API, as documented. */
export class Kratos extends AccountStandIn {
  type = 'kratos';
  groupless = true;
  credentials = { type: 'none' };
  nameOf = ({ traits }) => traits.email;
  isEnabled = ({ state }) => state === 'active';

  get config() {
    return { base_url: this.url };
  }

  enable(name) {
    this.user(name).state = 'active';
  }

  routes = {
    'GET /admin/identities': (call) => {
      const name = call.query.credentials_identifier;
      const { items, next } = this.paged(
        call,
        [...this.users.values()].filter((user) => !name || this.nameOf(user) === name),
        'page_token',
      );
      return [200, items, next && { link: `<${next.slice(this.url.length)}>; rel="next"` }];
    },
    'POST /admin/identities': ({ body }) => [201, this.create(body)],
    'GET /admin/identities/:id': (_, id) => this.withUser(id, (user) => [200, user]),
    'PATCH /admin/identities/:id': ({ body: [{ path, value }] }, id) =>
      this.withUser(id, (user) => [200, Object.assign(user, { [path.slice(1)]: value })]),
    'DELETE /admin/identities/:id': (_, id) => [204, void this.users.delete(id)],
    'DELETE /admin/identities/:id/sessions': (_, id) => [404, void this.sessionsEnded.push(id)],
  };
}
