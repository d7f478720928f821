import assert from 'node:assert/strict';
import { eventually, KafkaPeer, Tenant } from '@tenure/platform/testing';

const DEPARTMENTS = ['Sales', 'Engineering', 'Finance', 'Support'];
const APPLICATIONS = 4;

/** Everyone gets eight entitlements in four applications, from two policies. */
export async function company(url) {
  const tenant = await Tenant.provision(url);
  await tenant.policy('Everyone', { department: DEPARTMENTS }, ['mail/box', 'chat/member', 'files/read', 'wiki/read']);
  for (const department of DEPARTMENTS) {
    await tenant.policy(
      department,
      { department },
      ['mail', 'chat', 'files', 'wiki'].map((name) => `${name}/${department}`),
    );
  }
  return tenant;
}

export function joiners(count, first = 0) {
  return Array.from({ length: count }, (_, n) => first + n).map((index) => ({
    id: `joiner-${index}`,
    source: 'bench',
    type: 'joiner',
    person_id: String(index),
    effective_at: '2024-03-01',
    attributes: {
      email: `person${index}@example.com`,
      display_name: `Made-up Person ${index}`,
      department: DEPARTMENTS[index % DEPARTMENTS.length],
      job_title: 'Associate',
      location: 'Leeds',
    },
  }));
}

export function roster(count, first = 0) {
  const rows = joiners(count, first).map(({ person_id, attributes }) =>
    [person_id, ...Object.values(attributes)].join(),
  );
  return ['employee_id,email,display_name,department,job_title,location', ...rows].join('\n');
}

/** Until the commands of so many joiners can be read. */
export function commanded(tenant, people) {
  return eventually(
    async () =>
      assert.equal((await tenant.get(`/provisioning/commands?after=${people * APPLICATIONS - 1}`)).items.length, 1),
    1_800_000,
  );
}

export async function postAll(tenant, events) {
  const bodies = [];
  for (let start = 0; start < events.length; start += 500)
    bodies.push(JSON.stringify({ events: events.slice(start, start + 500) }));
  const client = async () => {
    for (let body = bodies.shift(); body; body = bodies.shift()) await tenant.post('/hr-events', body);
  };
  await Promise.all([client(), client()]);
}

/** Joiners a second, from the first request until all are readable and the last command can be read. */
export async function joinerRate(deployment, count, stack) {
  const tenant = await company(deployment.url);
  const events = joiners(count);
  const brokers = deployment.env.TENURE_KAFKA_BROKERS;
  const peer = brokers && new KafkaPeer(brokers, stack);
  const consumed = brokers && (await peer.follow(`tenure.${tenant.id}.provisioning-commands`));
  const start = performance.now();
  await (brokers ? peer.publishHr(tenant, events) : postAll(tenant, events));
  await eventually(async () => {
    if (brokers) assert.ok(consumed.length >= count * APPLICATIONS);
    assert.equal((await tenant.get(`/provisioning/commands?after=${count * APPLICATIONS - 1}`)).items.length, 1);
  }, 600_000);
  assert.equal((await tenant.get('/users?state=active&limit=1')).total, count + 1);
  const seconds = (performance.now() - start) / 1000;
  assert.equal((await tenant.get('/governance/assignments?limit=1')).total, count * 8);
  return { tenant, commands: count * APPLICATIONS, rate: count / seconds };
}
