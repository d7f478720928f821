import { randomUUID } from 'node:crypto';
import { Api } from './api';
import { BOOTSTRAP_TOKEN } from './deployment';
import { eventually } from './eventually';

/** What a consumer knows that keeps each account's highest command: for each user, the entitlements that work. */
export function accessFromCommands(commands) {
  const accounts = new Map();
  for (const command of commands) {
    const key = `${command.user.id} ${command.application_id}`;
    if (command.sequence > (accounts.get(key)?.sequence ?? 0)) accounts.set(key, command);
  }
  const access = new Map();
  for (const { user, account, entitlements } of accounts.values()) {
    const names = account === 'enabled' ? entitlements.map(({ name }) => name) : [];
    access.set(user.id, [...(access.get(user.id) ?? []), ...names].sort());
  }
  return access;
}

/** A fresh tenant, as its first admin. Entitlements are named `application/entitlement` and made on first mention. */
export class Tenant extends Api {
  id;
  adminId;
  applications = new Map();
  entitlements = new Map();

  static async provision(url, settings = {}) {
    const system = new Api(url, BOOTSTRAP_TOKEN);
    const { tenant, admin } = await system.post('/tenants/provision', {
      organization_name: 'Made-up Ltd',
      ...settings,
    });
    return Object.assign(new Tenant(url, admin.api_key), { id: tenant.id, adminId: admin.id });
  }

  async entitlement(name) {
    const [application] = name.split('/');
    if (!this.applications.has(application)) {
      this.applications.set(application, (await this.post('/governance/applications', { name: application })).id);
    }
    if (!this.entitlements.has(name)) {
      const application_id = this.applications.get(application);
      this.entitlements.set(name, (await this.post('/governance/entitlements', { application_id, name })).id);
    }
    return this.entitlements.get(name);
  }

  async entitlementIds(names) {
    const ids = [];
    for (const name of names) ids.push(await this.entitlement(name));
    return ids;
  }

  /** Sends a change of the rules, and answers once its operation has ended or is held. */
  async settled(method, path, body = undefined) {
    const changed = await this.send(method, path, body);
    return { ...changed, operation: changed.operation_id && (await this.finished(changed.operation_id)) };
  }

  async group(display_name, entitlements = [], members = [], more = {}) {
    const group = await this.post('/groups', { display_name, ...more });
    for (const name of entitlements) await this.giveGroup(group, name);
    if (members.length > 0) await this.join(group, members);
    return group;
  }

  async giveGroup(group, name, more = {}) {
    const given = { entitlement_id: await this.entitlement(name), target_type: 'group', target_id: group.id };
    return this.settled('POST', '/governance/assignments', { ...given, ...more });
  }

  join(group, members, more = {}) {
    return this.post(`/groups/${group.id}/members`, { member_ids: members.map(({ id }) => id), ...more });
  }

  async role(name, entitlements, more = {}) {
    const entitlement_ids = await this.entitlementIds(entitlements);
    return this.settled('POST', '/governance/roles', { name, entitlement_ids, ...more });
  }

  assign(role, user, body = undefined) {
    return this.post(`/governance/roles/${role.id}/assignments/${user.id}`, body);
  }

  async separate(first, second, name = `${first} or ${second}`) {
    const [first_entitlement_id, second_entitlement_id] = await this.entitlementIds([first, second]);
    return this.settled('POST', '/governance/sod-rules', { name, first_entitlement_id, second_entitlement_id });
  }

  exempt(user, rule, expires_at) {
    const justification = 'Covers for a colleague.';
    return this.post('/governance/sod-exemptions', { rule_id: rule.id, user_id: user.id, justification, expires_at });
  }

  machine(type, name, owner, more = {}) {
    return this.post('/nhi', { type, name, owner_id: owner.id, ...more });
  }

  async why(user, name) {
    return this.get(`/governance/users/${user.id}/entitlements/${await this.entitlement(name)}/why`);
  }

  async policy(name, conditions, entitlements, more = {}) {
    const entitlement_ids = await this.entitlementIds(entitlements);
    const policy = await this.post('/governance/birthright-policies', { name, conditions, entitlement_ids, ...more });
    await this.finished(policy.operation_id);
    return policy;
  }

  user(attributes = {}, more = {}) {
    return this.post('/users', { email: `${randomUUID()}@example.com`, attributes, ...more });
  }

  /** So many people, by an HR event each, with the external ids PREFIX0, PREFIX1 and so on. */
  async people(count, attributes = {}, prefix = 'p') {
    const people = [];
    while (people.length < count) {
      const ids = Array.from(
        { length: Math.min(1000, count - people.length) },
        (_, n) => `${prefix}${people.length + n}`,
      );
      const results = await this.hr(
        ...ids.map((person_id) => ({ type: 'joiner', person_id, effective_at: '2020-01-01', attributes })),
      );
      people.push(...results.map(({ user_id }, n) => ({ id: user_id, external_id: ids[n] })));
    }
    return people;
  }

  /** A connector for the application, to a system that knows its own type and settings. */
  async connect(application, { type, config, credentials }, more = {}) {
    if (application) await this.entitlement(`${application}/use`);
    return this.post('/connectors', {
      name: randomUUID(),
      connector_type: type,
      application_id: this.applications.get(application),
      config,
      credentials,
      ...more,
    });
  }

  offboarding(user) {
    return this.get(`/governance/users/${user.id}/offboarding`);
  }

  /** The user's deliveries, once each has one of these statuses. */
  async delivered(user, status = ['applied', 'verified']) {
    return eventually(async () => {
      const { items } = await this.get(`/provisioning/deliveries?user_id=${user.id}`);
      if (items.length === 0 || !items.every((item) => status.includes(item.status)))
        throw new Error(`Not yet: ${JSON.stringify(items)}`);
      return items;
    });
  }

  verified(user) {
    return eventually(async () => {
      const offboarding = await this.offboarding(user);
      if (offboarding.status !== 'verified') throw new Error(`Not verified: ${JSON.stringify(offboarding)}`);
      return offboarding;
    });
  }

  async reconcile({ id }, body = {}) {
    const run = await this.finished((await this.post(`/connectors/${id}/reconciliation/runs`, body)).id);
    return { ...run, open: await this.all(`/connectors/${id}/reconciliation/discrepancies`) };
  }

  /** A session, as a client with its `refresh_token`. */
  async signIn({ email }, password) {
    const tokens = await new Api(this.url).post('/auth/login', { tenant_id: this.id, email, password });
    return Object.assign(new Api(this.url, tokens.access_token), tokens);
  }

  /** A new member, as a client with a key of their own. */
  async member(attributes = {}, more = {}) {
    const user = await this.user(attributes, more);
    const { api_key } = await this.post('/api-keys', { name: 'Own', user_id: user.id });
    return Object.assign(new Api(this.url, api_key), { id: user.id, email: user.email });
  }

  async describe(name, changes) {
    return this.send('PATCH', `/governance/entitlements/${await this.entitlement(name)}`, changes);
  }

  asset(owner, type, more = {}) {
    return this.post('/assets', { type, name: 'Made-up', owner_id: owner.id, ...more });
  }

  archive(user, body = {}) {
    return this.post(`/api/v1/users/${user.id}/archive`, body);
  }

  /** An identity provider's client. */
  async scim() {
    const { token } = await this.post('/admin/scim/tokens', { name: 'Provider' });
    return new Api(`${this.url}/scim/v2`, token);
  }

  configure(settings) {
    return this.send('PATCH', '/tenant', settings);
  }

  /** Changes a policy, and answers its operation once that has ended or is held. */
  async change(policy, method, suffix = '', body = undefined) {
    return this.finished(
      (await this.send(method, `/governance/birthright-policies/${policy.id}${suffix}`, body)).operation_id,
    );
  }

  async bulk(operation_type, people, more = {}) {
    const user_ids = people.map(({ id }) => id);
    return this.finished(
      (await this.post('/governance/lifecycle/bulk-operations', { operation_type, user_ids, ...more })).id,
    );
  }

  move(user, attributes) {
    return this.send('PATCH', `/users/${user.id}`, { attributes });
  }

  become(user, target_state, more = {}) {
    return this.post(`/users/${user.id}/transitions`, { target_state, ...more });
  }

  async grant(user, name, more = {}) {
    const entitlement_id = await this.entitlement(name);
    return this.post('/governance/assignments', { entitlement_id, target_type: 'user', target_id: user.id, ...more });
  }

  async hr(...events) {
    const { results } = await this.post('/hr-events', {
      events: events.map((event) => ({ id: randomUUID(), source: 'hr', ...event })),
    });
    return results;
  }

  async person(externalId) {
    return (await this.get(`/users?external_id=${encodeURIComponent(externalId)}`)).items[0];
  }

  access(user) {
    return this.get(`/governance/users/${user.id}/effective-access`);
  }

  async held(user) {
    return (await this.access(user)).entitlements.map(({ entitlement_name }) => entitlement_name);
  }

  async commands() {
    const commands = [];
    for (let after = ''; ;) {
      const { items, next } = await this.get(`/provisioning/commands?limit=1000&after=${after}`);
      if (items.length === 0) return commands;
      commands.push(...items);
      after = next;
    }
  }

  async commanded(user) {
    return accessFromCommands(await this.commands()).get(user.id) ?? [];
  }

  finished(operationId, patience = undefined) {
    return eventually(async () => {
      const operation = await this.get(`/operations/${operationId}`);
      if (operation.status === 'running') throw new Error(`Still running: ${JSON.stringify(operation)}`);
      return operation;
    }, patience);
  }

  async import(file, options = 'source=hr') {
    return this.finished((await this.post(`/imports?${options}`, file)).id, 300_000);
  }
}
