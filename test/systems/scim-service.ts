import { randomUUID } from 'node:crypto';
import { AccountStandIn, sameText } from './stand-in';

const ENTERPRISE = 'urn:ietf:params:scim:schemas:extension:enterprise:2.0:User';
const TAKEN = [409, { scimType: 'uniqueness' }];
const FILTERS = {
  username: (user) => [user.userName],
  'emails.value': (user) => user.emails?.map(({ value }) => value) ?? [],
};

/** One operation of RFC 7644, section 3.5.2, on an attribute or a sub-attribute, which may lie under a schema's URN. */
function operate(user, { op, path, value }) {
  const [, schema, attribute] = /^(?:(urn:.*):)?(.*)$/.exec(path);
  const steps = [...(schema ? [schema] : []), ...attribute.split('.')];
  const name = steps.pop();
  const parent = steps.reduce((within, step) => (within[step] ??= {}), user);
  if (op === 'remove') delete parent[name];
  else parent[name] = op === 'add' && Array.isArray(parent[name]) ? parent[name].concat(value) : value;
  return user;
}

/** A SCIM service with the quirks that real ones have. */
export class ScimService extends AccountStandIn {
  type = 'scim';
  credentials = { type: 'bearer', token: 'a-made-up-scim-token' };
  quirks = { noPatch: false, hidesMembers: false, ignoresDisable: false, filtersOnlyNames: false };
  byName = new Map();
  /** The ids of the users who have or had a name or an address, by its lower case. */
  index = new Map();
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
    for (const value of Object.values(FILTERS).flatMap((valuesOf) => valuesOf(kept).filter(Boolean)))
      this.index.set(value.toLowerCase(), (this.index.get(value.toLowerCase()) ?? new Set()).add(user.id));
    return kept;
  }

  having(attribute, value) {
    return [...(this.index.get(value.toLowerCase()) ?? [])]
      .flatMap((id) => this.users.get(id) ?? [])
      .filter((user) => FILTERS[attribute](user).some((own) => sameText(own, value)));
  }

  isTaken(name, id) {
    return this.having('username', name).some((user) => user.id !== id);
  }

  create(user) {
    return this.isTaken(user.userName) ? null : this.keep({ ...user, id: randomUUID() });
  }

  replace(user) {
    const isRenamed = !sameText(user.userName, this.users.get(user.id).userName);
    return isRenamed && this.isTaken(user.userName, user.id) ? TAKEN : [200, this.keep(user)];
  }

  userByHand({ login, email, alias, employeeNumber, displayName, enabled }) {
    return {
      userName: login,
      displayName,
      active: enabled,
      ...(email && { emails: [{ value: email, type: 'work', primary: true }, ...(alias ? [{ value: alias }] : [])] }),
      ...(employeeNumber && { [ENTERPRISE]: { employeeNumber } }),
    };
  }

  shown = ({ id, name, members }) => ({
    id,
    displayName: name,
    ...(members.size > 0 && !this.quirks.hidesMembers && { members: [...members].map((value) => ({ value })) }),
  });

  /** @param matching gives those that have a value in an attribute, or nothing if it cannot be filtered by */
  list({ query }, all, matching) {
    const [, attribute, value] = /^(\S+) eq (".*")$/i.exec(query.filter) ?? [];
    const found = query.filter ? attribute && matching(attribute.toLowerCase(), JSON.parse(value)) : all();
    if (!found) return [400, { scimType: 'invalidFilter', detail: 'This filter is not supported.' }];
    const from = (query.startIndex ?? 1) - 1;
    const size = Math.min(this.pageSize, query.count ?? Infinity);
    return [200, { totalResults: found.length, Resources: found.slice(from, from + size) }];
  }

  patch(answer) {
    return this.quirks.noPatch ? [501, { detail: 'There is no PATCH.' }] : answer();
  }

  routes = {
    'GET /Users': (call) =>
      this.list(
        call,
        () => [...this.users.values()],
        (attribute, value) =>
          (attribute === 'username' || (attribute in FILTERS && !this.quirks.filtersOnlyNames)) &&
          this.having(attribute, value),
      ),
    'POST /Users': ({ body }) => (this.isTaken(body.userName) ? TAKEN : [201, this.create(body)]),
    'GET /Users/:id': (_, id) => this.withUser(id, (user) => [200, user]),
    'PUT /Users/:id': ({ body }, id) => this.withUser(id, () => this.replace({ ...body, id })),
    'PATCH /Users/:id': ({ body }, id) =>
      this.patch(() =>
        this.withUser(id, (user) =>
          body.Operations.some(({ op, value }) => op !== 'remove' && (value ?? null) === null)
            ? [400, { scimType: 'invalidValue' }]
            : this.replace(body.Operations.reduce(operate, structuredClone(user))),
        ),
      ),
    'DELETE /Users/:id': (_, id) =>
      this.withUser(id, (user) => [204, void (this.users.delete(id) && this.byName.delete(user.userName))]),
    'GET /Groups': (call) => {
      const all = [...this.groups.values()].map(({ id, name }) => ({ id, displayName: name }));
      return this.list(
        call,
        () => all,
        (attribute, name) =>
          attribute === 'displayname' && all.filter(({ displayName }) => sameText(displayName, name)),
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
