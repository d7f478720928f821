import { randomUUID } from 'node:crypto';
import { Api, BOOTSTRAP_TOKEN, Tenant } from '@tenure/platform/testing';
import { DAY, fromNow } from '../servers';
import { Okta } from '../systems/okta';
import { ScimService } from '../systems/scim-service';
import { StandIn } from '../systems/stand-in';
import { kindInPath, kindOf, MAKERS, PASSWORD, SALES, settingsOf, unique } from './kinds';
import { innerSchema } from './routes';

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
const connector = (t) => ({
  ...settingsOf(t.target),
  mapping: { nickName: '{{email}}' },
  match_keys: { nickName: '{{attributes.badge}}' },
  enabled: false,
});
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
  'POST /governance/users/{id}/offboarding/attest': (t) => ({
    application_id: t.made['unconfirmed-leavers'].application_id,
  }),
  'POST /accounts/{id}/link': (t) => ({ user_id: t.made.accounts.user_id }),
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
