import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { eventually } from '@tenure/platform/testing';

export const ACCESS = { Sales: ['app/crm', 'app/mail'], Finance: ['app/ledger', 'app/mail'], Workshop: ['app/mail'] };

export function seeded(seed) {
  return (below) => (seed = (seed * 48271) % 2147483647) % below;
}

/** A steady mix of joiners, movers, leavers, timers, grants, requests and reviews, over HTTP and Kafka. It is its own oracle. */
export class Load {
  people = [];
  answered = new Set();
  stopped = false;

  constructor(
    public gateways,
    public peer,
    public random,
    public approvers,
  ) {}

  async run() {
    await Promise.all(Array.from({ length: 8 }, () => this.client()));
  }

  /** Each client has people of its own. */
  async client() {
    const own = [];
    while (!this.stopped) {
      const person = own.length > 0 && this.random(3) > 0 ? own[this.random(own.length)] : null;
      if (person === null) own.push(await this.join());
      else if (person.leaves) await this.repeat(person);
      else await [this.move, this.move, this.grant, this.request, this.leave][this.random(5)].call(this, person);
      await pause(60);
    }
  }

  async join() {
    const person = {
      id: `p${this.people.length}`,
      events: [],
      byHand: [],
      leaves: false,
      repeats: this.random(2) === 0,
    };
    this.people.push(person);
    await this.move(person, 'joiner');
    return person;
  }

  move(person, type = 'mover') {
    person.department = Object.keys(ACCESS)[this.random(3)];
    return this.tell(person, type, new Date(Date.UTC(2020, 0, 1 + person.events.length)), {
      department: person.department,
    });
  }

  /** Half of them leave by a timer. */
  leave(person) {
    person.leaves = true;
    return this.tell(person, 'leaver', new Date(Date.now() + this.random(2) * 4000), {});
  }

  async grant(person) {
    const {
      items: [user],
    } = await this.http('GET', `/users?external_id=${person.id}`);
    if (user === undefined || person.byHand.length > 0) return;
    person.byHand = ['app/vault'];
    await this.http('POST', '/governance/assignments', {
      entitlement_id: this.gateways[0].entitlements.get('app/vault'),
      target_type: 'user',
      target_id: user.id,
    });
  }

  /** The admin asks and another approves. Half of it is then reviewed and revoked. */
  async request(person) {
    const {
      items: [user],
    } = await this.http('GET', `/users?external_id=${person.id}`);
    if (user === undefined || person.requested) return;
    person.requested = ['app/reports'];
    const entitlement_id = this.gateways[0].entitlements.get('app/reports');
    const { id } = await this.http('POST', '/governance/access-requests', {
      user_id: user.id,
      entitlement_id,
      justification: 'Made up',
    });
    await this.http('POST', `/governance/access-requests/${id}/approve`, undefined, this.approvers);
    if (this.random(2) === 0) return;
    await this.tell(person, 'mover', new Date(Date.UTC(2020, 0, 1 + person.events.length)), { desk: 'window' });
    const item = await eventually(
      async () => {
        const { items } = await this.http('GET', `/governance/certification-items?user_id=${user.id}&status=pending`);
        return items.find((each) => each.entitlement_id === entitlement_id) ?? assert.fail('No review yet');
      },
      180_000,
      300,
    );
    await this.http(
      'POST',
      `/governance/certification-items/${item.id}/decide`,
      { decision: 'revoke' },
      this.approvers,
    );
    person.requested = [];
  }

  tell(person, type, at, attributes) {
    const event = {
      id: `${person.id}-${person.events.length}`,
      source: 'hr',
      type,
      person_id: person.id,
      effective_at: at.toISOString(),
      attributes,
    };
    person.events.push(event);
    return this.send(event);
  }

  /** For half of the people only, since a repeat would make good an event that was lost. */
  async repeat({ repeats, events }) {
    if (repeats) await this.send(events[this.random(events.length)]);
  }

  /** Until it is acknowledged. */
  async send(event) {
    if (this.random(2) === 0) return eventually(() => this.peer.publishHr(this.gateways[0], [event]), 180_000, 300);
    const { results } = await this.http('POST', '/hr-events', { events: [event] });
    if (this.answered.has(event))
      assert.equal(results[0].status, 'duplicate', `${event.id} counted again, or was lost.`);
    this.answered.add(event);
  }

  /** Only an outage is tried again. Any other refusal is a fault. */
  async http(method, path, body = undefined, gateways = this.gateways) {
    const key = { 'idempotency-key': randomUUID() };
    const attempt = async () => {
      const response = await gateways[this.random(2)].call(method, path, body, key);
      assert.ok(response.status !== 503 && response.body.code !== 'request_in_progress');
      return response;
    };
    const { status, body: answer } = await eventually(attempt, 180_000, 300);
    assert.ok(status < 300, `${method} ${path}: ${JSON.stringify(answer)}`);
    return answer;
  }

  expected({ leaves, department, byHand, requested = [] }) {
    return leaves ? [] : [...ACCESS[department], ...byHand, ...requested].sort();
  }
}
