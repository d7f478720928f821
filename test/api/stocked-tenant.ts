import { randomUUID } from 'node:crypto';
import { Api, BOOTSTRAP_TOKEN, eventually, Tenant } from '@tenure/platform/testing';
import { enrolTotp } from '../journeys/signing-in';
import { DAY, fromNow } from '../servers';
import { Okta } from '../systems/okta';
import { ScimService } from '../systems/scim-service';
import { StandIn } from '../systems/stand-in';
import { innerSchema } from './routes';

const PASSWORD = 'a made-up passphrase 7!';
const SALES = { department: 'Sales' };

let count = 0;
export const unique = () => `n${++count}`;

const first = (tenant, path) => eventually(async () => ({ id: (await tenant.get(path)).items[0].id }));

/** How to make one of each kind. A kind is named as in paths, and may use those above it. */
const MAKERS = {
  tenants: (t) => t,
  colleagues: (t) => t.user({ department: 'Legal' }),
  policies: (t) => t.policy(unique(), SALES, ['crm/agent']),
  applications: (t) =>
    t.send('PATCH', `/governance/applications/${t.applications.get('crm')}`, { owner_id: t.ids.colleagues }),
  entitlements: (t) => t.describe('crm/agent', { owner_id: t.ids.colleagues }),
  'other-entitlements': async (t) => ({ id: await t.entitlement(`wiki/${unique()}`) }),
  users: (t) => t.user(SALES, { manager_id: t.ids.colleagues }),
  operations: async (t) => t.bulk('deactivate', [await t.user()]),
  async events(t) {
    const mover = await t.user(SALES);
    const move = { user_id: mover.id, event_type: 'mover', attributes_before: SALES, attributes_after: {} };
    return (await t.post('/governance/lifecycle-events/trigger', move)).event;
  },
  'lifecycle-actions': (t) => first(t, `/governance/lifecycle-actions?event_id=${t.ids.events}`),
  'access-snapshots': (t) => first(t, '/governance/access-snapshots'),
  assignments: (t) => t.grant({ id: t.ids.users }, `wiki/${unique()}`),
  configs: (t) => t.post('/governance/lifecycle/configs', { name: unique() }),
  states: (t) => t.post(`/governance/lifecycle/configs/${t.ids.configs}/states`, { name: unique(), access: 'keep' }),
  transitions: (t) => first(t, `/governance/lifecycle/configs/${t.ids.configs}/transitions`),
  scheduled: (t) =>
    t.post('/governance/lifecycle/scheduled', {
      object_id: t.ids.users,
      target_state: 'suspended',
      scheduled_at: '2999-01-01',
    }),
  'parent-groups': (t) => t.group(unique()),
  groups: (t) => t.group(unique(), [], [{ id: t.ids.users }], { parent_id: t.ids['parent-groups'] }),
  'parent-roles': (t) => t.role(unique(), []),
  async roles(t) {
    const role = await t.role(unique(), ['wiki/read'], { parent_role_id: t.ids['parent-roles'] });
    await t.assign(role, { id: t.ids.users });
    return role;
  },
  async 'sod-rules'(t) {
    const name = `vault/${unique()}`;
    await t.grant({ id: t.ids.users }, name);
    return t.separate('crm/agent', name);
  },
  'sod-exemptions': (t) => t.exempt({ id: t.ids.colleagues }, { id: t.ids['sod-rules'] }, fromNow(DAY)),
  tools: (t) => t.post('/nhi/tools', { name: unique() }),
  async nhi(t) {
    const agent = await t.machine('agent', unique(), { id: t.ids.users });
    await t.post(`/nhi/${agent.id}/tools/${t.ids.tools}`);
    return agent;
  },
  assets: (t) => t.asset({ id: t.ids.users }, 'apps', { application_id: t.ids.applications }),
  'risk-policies': (t) => t.post('/governance/risk-policies', { name: unique(), threshold: 99, action: 'review' }),
  'access-requests': async (t) =>
    t.requester.post('/governance/access-requests', {
      entitlement_id: await t.entitlement(`wiki/${unique()}`),
      justification: 'Made up',
    }),
  async campaigns(t, give = (user) => t.grant(user, 'wiki/read')) {
    const department = unique();
    await give(await t.user({ department }, { manager_id: t.adminId }));
    return t.post('/governance/certification-campaigns', { name: unique(), scope: 'department', department });
  },
  async items(t, give = undefined) {
    return first(t, `/governance/certification-items?campaign_id=${(await MAKERS.campaigns(t, give)).id}`);
  },
  async exclusions(t) {
    const item = await MAKERS.items(t, (user) => t.assign({ id: t.ids.roles }, user));
    await t.post(`/governance/certification-items/${item.id}/decide`, { decision: 'revoke' });
    return first(t, '/governance/exclusions');
  },
  async 'dead-letters'(t) {
    await t.hr({ type: 'joiner', person_id: unique(), effective_at: '2020-02-30' });
    return first(t, '/hr-events/dead-letters');
  },
  async tasks(t) {
    const application = unique();
    await t.connect(application, { type: 'manual' });
    await t.grant({ id: t.ids.users }, `${application}/use`);
    return first(t, '/provisioning/tasks?status=open');
  },
  connectors: (t) => t.connect('crm', t.target),
  'reconciled-connectors': (t) => t.connect(unique(), t.target),
  async discrepancies(t) {
    t.target.create({ userName: `${unique()}@example.com`, active: true });
    return (await t.reconcile(t.made['reconciled-connectors'])).open.at(-1);
  },
  async leavers(t) {
    const user = await t.user(SALES, { manager_id: t.ids.colleagues });
    await t.asset(user, 'apps', { application_id: t.ids.applications });
    await t.become(user, 'deactivated');
    return user;
  },
  directories: (t) => t.post('/directories', { name: unique(), provider: 'okta', ...settingsOf(t.directory) }),
  runs: async (t) => t.finished((await t.post(`/directories/${t.ids.directories}/sync`)).id),
  sinks: (t) => t.post('/audit/sinks', { name: unique(), type: 'splunk_hec', url: t.receiver.url, secret: 'made-up' }),
  tokens: (t) => t.post('/admin/scim/tokens', { name: unique() }),
  async signers(t) {
    const user = await t.user({}, { password: PASSWORD });
    t.session = await t.signIn(user, PASSWORD);
    // Passkeys need a host name.
    t.session.url = t.url.replace('127.0.0.1', 'localhost');
    await enrolTotp(t.session);
    return user;
  },
  sessions: async (t) => (await t.session.all('/auth/sessions')).at(-1),
  factors: (t) => first(t.session, '/auth/factors'),
  'api-keys': (t) => t.session.post('/auth/api-keys', { name: unique() }),
};

/** The kinds that paths and fields call by another name. */
const KINDS = Object.fromEntries(
  Object.entries({
    users: 'user owner object member target identity subject actor links ids',
    colleagues: 'manager backup_owner approver reviewer transferToUserId',
    tenants: 'tenant',
    applications: 'application',
    entitlements: 'entitlement first_entitlement proposed_entitlement',
    'other-entitlements': 'second_entitlement',
    policies: 'birthright-policies',
    operations: 'operation bulk-operations',
    events: 'event lifecycle-events',
    'access-snapshots': 'restore_snapshot',
    states: 'state',
    transitions: 'transition',
    'parent-groups': 'parent',
    'parent-roles': 'parent_role',
    roles: 'role proposed_role',
    'sod-rules': 'rule',
    tools: 'tool',
    campaigns: 'campaign certification-campaigns',
    items: 'item certification-items',
    connectors: 'connector scim-targets',
    discrepancies: 'discrepancy',
    runs: 'run',
    sessions: 'session',
  }).flatMap(([kind, names]) => names.split(' ').map((name) => [name, kind])),
);

export function kindOf(name) {
  const bare = name.replace(/_ids?$/, '');
  const kind = KINDS[bare] ?? bare;
  if (!(kind in MAKERS)) throw new Error(`Say what kind of id ${name} is, and how to make one.`);
  return kind;
}

export function kindInPath({ path }, placeholder) {
  if (placeholder !== 'id') return kindOf(placeholder);
  if (path.includes('/reconciliation/')) return 'reconciled-connectors';
  if (/^\/users\/{id}\/(sessions|factors)/.test(path)) return 'signers';
  if (/\/users\/{id}\/(offboarding|assets|unarchive|erase)$/.test(path)) return 'leavers';
  return kindOf(/([\w-]+)\/{id}/.exec(path)[1]);
}

function settingsOf({ config, credentials }) {
  return { config, credentials };
}

/** Values for fields, where the schema does not say enough. Every address is that of a stand-in. */
const FIELDS = {
  id: () => randomUUID(),
  email: () => `${unique()}@example.com`,
  password: () => PASSWORD,
  attributes: () => ({ department: 'Sales' }),
  conditions: () => [{ attribute: 'department', operator: 'equals', value: 'Legal' }],
  criteria: () => [{ attribute: 'department', operator: 'in', value: ['Audit'] }],
  permission_conditions: () => [{ attribute: 'location', operator: 'equals', value: 'Oslo' }],
  target_state: () => 'suspended',
  scheduled_at: () => fromNow(400 * DAY),
  expires_at: () => fromNow(30 * DAY),
  url: (t) => t.receiver.url,
  issuer: (t) => t.receiver.url,
  logo_url: (t) => t.receiver.url.replace('http', 'https'),
  base_url: (t) => t.target.url,
};

const CREDENTIAL = { id: 'AA', rawId: 'AA', type: 'public-key', response: { clientDataJSON: 'e30' } };

const hrEvent = () => ({
  id: unique(),
  source: 'hr',
  type: 'joiner',
  person_id: unique(),
  effective_at: '2020-01-01',
  attributes: { department: 'Legal', email: `${unique()}@example.com`, manager: 'n0', display_name: 'Made Up' },
});
const lifecycleEvent = () => ({ event_type: 'mover', attributes_before: SALES, attributes_after: SALES });
const connector = (t) => ({ ...settingsOf(t.target), mapping: { nickName: '{{email}}' }, enabled: false });
const directory = (t) => ({ ...settingsOf(t.directory), mapping: { title: 'profile.title' }, enabled: false });
const requested = (t) => ({ entitlement_id: t.ids['other-entitlements'] });

/** What a route needs beyond the least that its schema allows. */
const BODIES = {
  'POST /governance/birthright-policies': (t) => ({ entitlement_ids: [t.ids['other-entitlements']] }),
  'POST /governance/birthright-policies/impact': (t) => ({ entitlement_ids: [t.ids['other-entitlements']] }),
  'POST /governance/birthright-policies/{id}/simulate': () => ({ attributes: SALES }),
  'POST /governance/sod-rules': (t) => ({ first_entitlement_id: t.entitlements.get('wiki/read') }),
  'POST /governance/lifecycle/configs/{id}/transitions': (t) => ({
    from_state: t.made.states.name,
    to_state: 'suspended',
  }),
  'POST /governance/assignments': requested,
  'POST /governance/lifecycle-events': lifecycleEvent,
  'POST /governance/lifecycle-events/trigger': lifecycleEvent,
  'POST /governance/lifecycle/bulk-operations': () => ({ operation_type: 'set_attributes', attributes: SALES }),
  'POST /activity': (t) => ({ events: [{ user_id: t.ids.users }] }),
  'POST /authorize': (t) => ({ identity_id: t.ids.users, permission: 'crm:read' }),
  'POST /hr-events': () => ({ events: [hrEvent()] }),
  'POST /hr-events/dead-letters/{id}/replay': () => ({ value: JSON.stringify(hrEvent()) }),
  'PUT /imports/mapping': () => ({ columns: { Nr: 'employee_id' }, statuses: { ruhend: 'suspended' } }),
  'PUT /admin/scim/mapping': () => ({ mapping: { desk: 'nickName' } }),
  'PUT /integrations/stripe': () => ({ webhook_secret: 'whsec_made_up_for_tests' }),
  'POST /directories': (t) => ({ provider: 'okta', ...directory(t) }),
  'PATCH /directories/{id}': directory,
  'POST /connectors': (t) => ({ connector_type: 'scim', source_only: true, ...connector(t) }),
  'PATCH /connectors/{id}': connector,
  'POST /admin/scim-targets': (t) => ({ credentials: t.target.credentials, enabled: false }),
  'POST /connectors/{id}/reconciliation/discrepancies/fix': (t) => ({ ids: [t.ids.discrepancies] }),
  'POST /audit/sinks': () => ({ type: 'splunk_hec', secret: 'made-up' }),
  'POST /governance/access-requests': requested,
  'POST /governance/access-requests/cart': (t) => ({ items: [requested(t)] }),
  'POST /governance/access-requests/{id}/reject': () => ({ comment: 'Made up' }),
  'POST /auth/login': (t) => ({ email: t.made.signers.email }),
  'POST /auth/password': () => ({ current_password: PASSWORD, new_password: PASSWORD }),
  'POST /auth/factors/totp': () => ({ code: '000000' }),
  'POST /auth/factors/passkeys': () => ({ credential: CREDENTIAL }),
  'POST /auth/mfa/verify': () => ({ credential: CREDENTIAL }),
  'POST /api/v1/users/{id}/assets': () => ({ assetAction: 'transfer-to-manager' }),
};

/** A tenant that has a thing of every kind that a route can name, and can make a valid request for each route. */
export class StockedTenant extends Tenant {
  ids = {};
  made = {};

  static async stock(url, stack) {
    const tenant = Object.assign(new StockedTenant(url), await Tenant.provision(url));
    tenant.target = await new ScimService().start(stack);
    tenant.directory = await new Okta().start(stack);
    tenant.directory.put('ada');
    tenant.receiver = Object.assign(await new StandIn().start(stack), { fault: () => [200, {}] });
    tenant.requester = await tenant.member({}, { manager_id: tenant.adminId });
    await tenant.send('PATCH', '/auth/policy', {
      password_min_length: PASSWORD.length,
      magic_links_enabled: true,
      signup_enabled: true,
      signup_domains: ['example.com'],
    });
    await tenant.renew(...Object.keys(MAKERS));
    return tenant;
  }

  async renew(...kinds) {
    for (const kind of kinds) {
      this.made[kind] = await MAKERS[kind](this);
      this.ids[kind] = this.made[kind].id;
    }
  }

  /** Calls the route as it is meant to be called, with new things if an earlier call has ended those that it names. */
  async use(route) {
    const send = () => this.callerOf(route).call(route.method, this.pathOf(route), this.bodyOf(route));
    const answer = await send();
    if (route.needs === 'public' || ![401, 404].includes(answer.status)) return answer;
    const named = route.placeholders.map((name) => kindInPath(route, name));
    const needed = [...named, ...(answer.status === 401 ? ['signers'] : ['users'])];
    await this.renew(...Object.keys(MAKERS).filter((kind) => needed.includes(kind)));
    return send();
  }

  /** Who may call the route. */
  callerOf({ path, needs }) {
    if (needs === 'tenants:provision') return new Api(this.url, BOOTSTRAP_TOKEN);
    return needs === 'signed-in' && path.startsWith('/auth/') ? this.session : this;
  }

  /** @param given text for some of the placeholders and query parameters, already escaped */
  pathOf(route, given = {}) {
    const path = route.path.replaceAll(/{(\w+)}/g, (_, name) => given[name] ?? this.ids[kindInPath(route, name)]);
    const query = route.query
      .filter(({ name, required }) => required || name in given)
      .map(({ name }) => `${name}=${given[name] ?? '2020-01-01'}`);
    return query.length === 0 ? path : `${path}?${query.join('&')}`;
  }

  bodyOf({ name, body }) {
    if (name === 'POST /imports') return `employee_id,hire_date\n${unique()},2020-01-01`;
    const given = BODIES[name]?.(this) ?? {};
    return body && this.exampleOf(body, '', given);
  }

  /** The least that the schema allows. */
  exampleOf(schema, name, given = {}) {
    if (schema.properties) {
      const missing = (schema.required ?? []).filter((key) => !(key in given));
      return {
        ...Object.fromEntries(missing.map((key) => [key, this.exampleOf(schema.properties[key], key)])),
        ...given,
      };
    }
    const known = FIELDS[name]?.(this);
    if (known !== undefined) return known;
    if (schema.items) return [this.exampleOf(schema.items, name)];
    if (schema.format === 'uuid') return this.ids[kindOf(name)];
    return (
      schema.example ?? schema.enum?.[0] ?? schema.minimum ?? { object: {}, boolean: true }[schema.type] ?? unique()
    );
  }

  /** The example with one place changed. What leads there is filled in, and valid. */
  changed(schema, example, [key, ...deeper], change, name = '') {
    if (key === undefined) return change(example);
    const [inner, innerName] = [innerSchema(schema, key), Array.isArray(example) ? name : key];
    const value = this.changed(inner, example[key] ?? this.exampleOf(inner, innerName), deeper, change, innerName);
    return Array.isArray(example) ? example.with(Number(key), value) : { ...example, [key]: value };
  }
}
