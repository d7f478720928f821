import { eventually, query } from '@tenure/platform/testing';
import { enrolTotp } from '../journeys/signing-in';
import { DAY, embedded, fromNow } from '../servers';

export const PASSWORD = 'a made-up passphrase 7!';
export const SALES = { department: 'Sales' };

let count = 0;
export const unique = () => `n${++count}`;

const first = (tenant, path) => eventually(async () => ({ id: (await tenant.get(path)).items[0].id }));

/** How to make one of each kind. A kind is named as in paths, and may use those above it. */
export const MAKERS = {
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
  /** Only a Kafka consumer makes these, and these tests have no Kafka. */
  async 'waiting-batches'(t) {
    const [batch] = await query(
      embedded.env.TENURE_DATABASE_URL,
      `INSERT INTO waiting_batches
       VALUES ($1, gen_random_uuid(), 'hr-events', 0, '0', '149', 150, 'too_large', 'waiting', now()) RETURNING id`,
      [t.id],
    );
    return batch;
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
  'observed-connectors': (t) => t.connect('wiki', t.target, { mode: 'observe' }),
  async accounts(t) {
    const { userName } = t.target.create({ userName: `${unique()}@example.com`, active: true });
    const connector = t.made['observed-connectors'];
    await t.reconcile(connector);
    const [{ id }] = await t.all(`/accounts?connector_id=${connector.id}&q=${userName}`);
    return t.post(`/accounts/${id}/link`, { user_id: t.ids.users });
  },
  async 'unconfirmed-leavers'(t) {
    const [user, application] = [await t.user(), unique()];
    await t.grant(user, `${application}/use`);
    await t.become(user, 'deactivated');
    await eventually(async () => expect((await t.offboarding(user)).steps).not.toEqual([]));
    return { ...user, application_id: t.applications.get(application) };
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
  'delegated-roles': (t) => t.post('/delegated-roles', { name: unique(), permissions: ['users:read'] }),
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
    accounts: 'account',
    discrepancies: 'discrepancy',
    runs: 'run',
    sessions: 'session',
    tokens: 'secret',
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
  if (/^\/connectors\/{id}\/(plan|report|adopt)$/.test(path)) return 'observed-connectors';
  if (path.endsWith('/offboarding/attest')) return 'unconfirmed-leavers';
  if (/^\/users\/{id}\/(sessions|factors)/.test(path)) return 'signers';
  if (/\/users\/{id}\/(offboarding|assets|unarchive|erase)$/.test(path)) return 'leavers';
  return kindOf(/([\w-]+)\/{id}/.exec(path)[1]);
}

export function settingsOf({ config, credentials }) {
  return { config, credentials };
}
