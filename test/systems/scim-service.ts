import { randomUUID } from 'node:crypto';
import { AccountStandIn } from './stand-in';

/** A SCIM service with the quirks that real ones have. */
export class ScimService extends AccountStandIn {
  type = 'scim';
  credentials = { type: 'bearer', token: 'a-made-up-scim-token' };
  quirks = { noPatch: false, hidesMembers: false, ignoresDisable: false };
  byName = new Map();
  nameOf = (user) => user.userName;
  isEnabled = (user) => user.active;

  get config() {
    return { base_url: this.url };
  }

  admits({ headers }) {
    return headers.authorization === `Bearer ${this.credentials.token}`;
  }

  user(name) {
    return this.byName.get(name);
  }

  enable(name) {
    this.user(name).active = true;
  }

  keep(user) {
    this.byName.delete(this.users.get(user.id)?.userName);
    const kept = { ...user, active: user.active || this.quirks.ignoresDisable };
    this.users.set(user.id, kept);
    this.byName.set(user.userName, kept);
    return kept;
  }

  shown = ({ id, name, members }) => ({
    id,
    displayName: name,
    ...(members.size > 0 && !this.quirks.hidesMembers && { members: [...members].map((value) => ({ value })) }),
  });

  list({ query }, all, named) {
    const found = query.filter ? named(JSON.parse(query.filter.replace(/^\w+ eq /, ''))) : all();
    const from = (query.startIndex ?? 1) - 1;
    return [200, { totalResults: found.length, Resources: found.slice(from, from + 3) }];
  }

  patch(answer) {
    return this.quirks.noPatch ? [501, { detail: 'There is no PATCH.' }] : answer();
  }

  routes = {
    'GET /Users': (call) =>
      this.list(
        call,
        () => [...this.users.values()],
        (name) => [this.user(name) ?? []].flat(),
      ),
    'POST /Users': ({ body }) =>
      this.user(body.userName) ? [409, { scimType: 'uniqueness' }] : [201, this.keep({ ...body, id: randomUUID() })],
    'GET /Users/:id': (_, id) => this.withUser(id, (user) => [200, user]),
    'PUT /Users/:id': ({ body }, id) => this.withUser(id, () => [200, this.keep(body)]),
    'PATCH /Users/:id': ({ body }, id) =>
      this.patch(() =>
        this.withUser(id, (user) => [
          200,
          this.keep({ ...user, ...Object.fromEntries(body.Operations.map(({ path, value }) => [path, value])) }),
        ]),
      ),
    'DELETE /Users/:id': (_, id) =>
      this.withUser(id, (user) => [204, void (this.users.delete(id) && this.byName.delete(user.userName))]),
    'GET /Groups': (call) => {
      const all = [...this.groups.values()].map(({ id, name }) => ({ id, displayName: name }));
      return this.list(
        call,
        () => all,
        (name) => all.filter(({ displayName }) => displayName === name),
      );
    },
    'POST /Groups': ({ body }) => [201, this.shown(this.putGroup(randomUUID(), body.displayName, []))],
    'GET /Groups/:id': (_, id) => this.withMembers(id, () => [200, this.shown(this.groups.get(id))]),
    // Without a list, the members stay.
    'PUT /Groups/:id': ({ body }, id) => [
      200,
      this.shown(
        this.putGroup(id, body.displayName, body.members?.map(({ value }) => value) ?? this.groups.get(id).members),
      ),
    ],
    'PATCH /Groups/:id': (
      {
        body: {
          Operations: [{ op, path, value }],
        },
      },
      id,
    ) =>
      this.patch(() =>
        this.withMembers(id, (members) => [
          204,
          void (op === 'add' ? members.add(value[0].value) : members.delete(/"(.*)"/.exec(path)[1])),
        ]),
      ),
  };
}
