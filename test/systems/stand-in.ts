import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

export const sameText = (a, b) => typeof a === 'string' && typeof b === 'string' && a.toLowerCase() === b.toLowerCase();

/**
 * An HTTP server on loopback, for a system that cannot run here. `routes` maps "METHOD /path/:name" to a function
 * that answers `[status, body, headers]`. `fault` may answer instead, and is given the way to the real answer.
 */
export class StandIn {
  calls = [];
  routes = {};
  fault = null;
  pageSize = 3;
  url;

  async start(stack, port = 0) {
    const server = createServer(async (request, response) => {
      const [raw, url] = [await text(request), new URL(request.url, this.url)];
      const body = /json/.test(request.headers['content-type']) && /^.+$/.test(raw) ? JSON.parse(raw) : raw;
      const call = {
        method: request.method,
        path: url.pathname,
        query: Object.fromEntries(url.searchParams),
        headers: request.headers,
        body,
        raw,
      };
      this.calls.push(call);
      const [status, answer, headers] =
        (await this.fault?.(call, () => this.answer(call))) ?? (await this.answer(call));
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(answer));
    });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    stack.defer(() => void server.close().closeAllConnections());
    this.url = `http://127.0.0.1:${server.address().port}`;
    return this;
  }

  admits() {
    return true;
  }

  answer(call) {
    if (!this.admits(call)) return [401, { message: 'The token is not valid.' }];
    for (const [route, handle] of Object.entries(this.routes)) {
      const match = new RegExp(`^${route.replace('$', '\\$').replace(/:\w+/g, '([^/]+)')}$`).exec(
        `${call.method} ${call.path}`,
      );
      if (match) return handle(call, ...match.slice(1).map(decodeURIComponent));
    }
    return [404, { message: `No route for ${call.method} ${call.path}.` }];
  }

  /** A page of the list, and the address of the next, which this query parameter leads to. */
  paged({ path, query }, all, parameter, size = this.pageSize) {
    const from = Number(query[parameter] ?? 0);
    const next =
      from + size < all.length && `${this.url}${path}?${new URLSearchParams({ ...query, [parameter]: from + size })}`;
    return { items: all.slice(from, from + size), next };
  }
}

/**
 * A stand-in with users and groups. Each kind says where a user has their name, whether they are enabled, and what one
 * that is made by hand looks like.
 */
export class AccountStandIn extends StandIn {
  users = new Map();
  groups = new Map();
  sessionsEnded = [];

  /** Where a login must be an address, it may be given without its domain. */
  loginOf(name) {
    return this.loginDomain && !name.includes('@') ? `${name}@${this.loginDomain}` : name;
  }

  user(name) {
    return [...this.users.values()].find((user) => this.nameOf(user) === this.loginOf(name));
  }

  /** Makes an account as an admin would, without Tenure. */
  async handMade({ login, enabled = true, groups = [], ...details }) {
    const user = this.create(this.userByHand({ ...details, login: this.loginOf(login), enabled }));
    if (!user) throw new Error(`The login ${login} is taken.`);
    for (const group of this.groupless ? [] : groups) this.addTo(login, group);
    return user;
  }

  async names() {
    return [...this.users.values()].map(this.nameOf).sort();
  }

  async snapshot() {
    const groups = [...this.groups.values()].map((group) => ({ ...group, members: [...group.members] }));
    return JSON.parse(JSON.stringify({ users: [...this.users.values()], groups, sessionsEnded: this.sessionsEnded }));
  }

  groupsOf(id) {
    return [...this.groups.values()].filter(({ members }) => members.has(id));
  }

  account(name) {
    const user = this.user(name);
    return user
      ? {
          enabled: this.isEnabled(user),
          groups: this.groupsOf(user.id)
            .map((group) => group.name)
            .sort(),
          text: JSON.stringify(user),
        }
      : null;
  }

  putGroup(id, name, members) {
    return this.groups.set(id, { id, name, members: new Set(members) }).get(id);
  }

  addTo(name, groupName) {
    const group =
      [...this.groups.values()].find((each) => each.name === groupName) ?? this.putGroup(randomUUID(), groupName, []);
    group.members.add(this.user(name).id);
  }

  /** @param id of the user who asks for it */
  isTaken(name, id) {
    return [...this.users.values()].some((user) => user.id !== id && sameText(this.nameOf(user), name));
  }

  /** Null if the name is taken. */
  create(user) {
    if (this.isTaken(this.nameOf(user))) return null;
    const id = randomUUID();
    return this.users.set(id, { ...user, id }).get(id);
  }

  /** The answer for a user, or 404. */
  withUser(id, answer) {
    return this.users.has(id) ? answer(this.users.get(id)) : [404, { message: 'There is no such user.' }];
  }

  withMembers(id, answer) {
    return this.groups.has(id) ? answer(this.groups.get(id).members) : [404, { message: 'There is no such group.' }];
  }
}
