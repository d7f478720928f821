import { newId } from '@tenure/platform/runtime';
import { DEFAULT_SETTINGS } from '@tenure/policies/contract';
import { DEFAULT_MACHINE, RuleBook } from '@tenure/rules';
import { decide } from '../identities/decide';
import { newIdentity } from '../identities/identity';
import { USUAL_POWERS } from '../statements/statement';

export const DAY = 86_400_000;
export const START = Date.parse('2027-01-01T12:00:00Z');

/** The instant so many days after the scenario's start. */
export const day = (days) => new Date(START + days * DAY).toISOString();

export function policy(name, department, entitlement_ids, grace_period_days = 7, more = {}) {
  const conditions = [{ attribute: 'department', operator: 'in', value: [department].flat() }];
  return {
    id: name,
    name,
    priority: 100,
    status: 'active',
    evaluation_mode: 'all_match',
    conditions,
    entitlement_ids,
    role_ids: [],
    grace_period_days,
    ...more,
  };
}

export const POLICIES = [
  policy('sales', 'Sales', ['crm', 'mail']),
  policy('engineering', 'Engineering', ['code', 'mail']),
  policy('finance', 'Finance', ['ledger'], 0),
];

/** One person before the decider, with a clock that the test moves. Entitlements and policies go by their names. */
export class Scenario {
  now = START;
  identity = newIdentity('person');
  events = [];
  last;
  takenEmails = [];
  settings = {};
  rules = {};
  machine = DEFAULT_MACHINE;
  operationId = null;
  book = null;

  constructor(
    public policies = POLICIES,
    public timeZone = 'UTC',
  ) {}

  run(command) {
    const names = ['crm', 'mail', 'code', 'ledger', 'vault'];
    const world = {
      now: this.now,
      actor: { type: 'user', id: 'admin' },
      rules: {
        version: 1,
        settings: { ...DEFAULT_SETTINGS, time_zone: this.timeZone, ...this.settings },
        machine: this.machine,
        book: this.book ?? new RuleBook({ policies: this.policies, ...this.rules }),
        tools: new Map(),
        entitlements: new Map(names.map((id) => [id, { id, name: id, application_id: id, deleted: false }])),
      },
      operationId: this.operationId,
      newId,
      holderOfEmail: (email) => (this.takenEmails.includes(email) ? 'someone else' : null),
      holderOfExternalId: () => null,
      holderOfKey: () => null,
      stateOfPerson: () => 'active',
      isLastAdmin: () => false,
    };
    this.last = decide(this.identity, command, world);
    this.identity = this.last.identity;
    this.events.push(...this.last.events);
    return this;
  }

  as(command) {
    return this.run({ userId: this.identity.id, ...command });
  }

  created(attributes) {
    return this.run({ type: 'create', profile: {}, attributes });
  }

  moved(attributes) {
    return this.as({ type: 'update', profile: {}, attributes });
  }

  became(target, restoreSnapshotId = null) {
    return this.as({ type: 'transition', target, reason: null, restoreSnapshotId });
  }

  granted(entitlementId, expiresAt = null) {
    return this.as({
      type: 'grant',
      entitlementId,
      expiresAt: expiresAt && Date.parse(expiresAt),
      justification: null,
    });
  }

  adopted(...entitlementIds) {
    return this.as({ type: 'adopt', connectorId: 'directory', entitlementIds });
  }

  hr(type, effectiveAt = null, attributes = {}, more = {}) {
    const blank = {
      id: newId(),
      source: 'hr',
      personId: '1',
      occurredAt: null,
      timeZone: null,
      reason: null,
      replaces: null,
    };
    const profile = 'email' in attributes ? { email: attributes.email } : {};
    return this.run({
      type: 'hr-event',
      channel: 'kafka',
      event: { ...blank, type, effectiveAt, attributes, profile, ...more },
    });
  }

  stated(standing, more = {}, powers = {}) {
    const blank = { feed: 'roster', channel: 'import', attributes: {}, profile: {}, reason: null };
    return this.run({
      type: 'statement',
      statement: { ...blank, powers: { ...USUAL_POWERS, ...powers }, standing, ...more },
    });
  }

  /** With `held`, the change's removals have not passed the brake. */
  withPolicies(policies, { held = false } = {}) {
    this.policies = policies;
    return this.as({ type: 'reevaluate', releases: held ? [] : this.identity.sources.map(({ id }) => id) });
  }

  /** Moves the clock, and lets the timer fire. */
  at(time) {
    this.now = Date.parse(time);
    return this.identity.state === null ? this : this.as({ type: 'wake' });
  }

  get state() {
    return this.identity.customState ?? this.identity.state;
  }

  get status() {
    return this.last.outcome.status;
  }

  get held() {
    return [...new Set(this.identity.sources.map(({ entitlementId }) => entitlementId))].sort();
  }

  get actions() {
    return this.last.events
      .flatMap(({ data }) => data.actions.map(({ type, entitlementId }) => `${type} ${entitlementId}`))
      .sort();
  }

  get lifecycleEvents() {
    return this.events.flatMap(({ data }) => data.eventType ?? []);
  }

  get wakeAt() {
    return this.identity.wakeAt && new Date(this.identity.wakeAt).toISOString();
  }
}
