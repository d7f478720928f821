import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { eventually, KafkaPeer, query, Tenant } from '@tenure/platform/testing';
import { brokers, describeKafka, onKafka, suiteStack } from '../servers';

describeKafka('the public topics', () => {
  const stack = suiteStack();
  const joiner = (person_id) => ({
    id: person_id,
    source: 'hr',
    type: 'joiner',
    person_id,
    attributes: { department: 'Sales' },
  });
  let tenant, peer, topic;

  beforeAll(async () => {
    tenant = await Tenant.provision(onKafka.url);
    peer = new KafkaPeer(brokers, stack);
    topic = `tenure.${tenant.id}.hr-events`;
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
  });

  it('exist once the tenant does, and turn an HR event into a CloudEvent command', async () => {
    const commands = await peer.follow(`tenure.${tenant.id}.provisioning-commands`);
    await peer.publishHr(tenant, [joiner('first')]);
    await eventually(() => expect(commands).toHaveLength(1));
    const [command] = await tenant.commands();
    expect(command).toMatchObject({
      account: 'enabled',
      sequence: 1,
      entitlements: [{ name: 'crm/agent', external_id: null }],
    });
    expect({ ...commands[0], value: JSON.parse(commands[0].value) }).toMatchObject({
      key: (await tenant.person('first')).id,
      value: command,
      headers: {
        ce_specversion: '1.0',
        ce_id: command.id,
        ce_source: expect.any(String),
        ce_type: expect.any(String),
        'content-type': 'application/json',
      },
    });
    expect(await tenant.get(`/governance/lifecycle-events/${command.lifecycle_event_id}`)).toMatchObject({
      source: 'kafka',
      actor: { type: 'feed', id: 'hr' },
    });
  });

  it('have an example producer', async () => {
    await promisify(execFile)(process.execPath, ['docs/examples/producer.js', tenant.id], {
      env: { TENURE_KAFKA_BROKERS: brokers },
    });
    await eventually(async () => expect((await tenant.person('10001')).email).toBe('sam@example.com'));
    expect(await tenant.get('/metrics')).toContain('tenure_projection_lag_events{projection="accounts"}');
  });

  it.each(['GZIP', 'Snappy', 'LZ4', 'ZSTD'])('take %s batches', async (codec) => {
    await peer.publishHr(
      tenant,
      Array.from({ length: 40 }, (_, n) => joiner(`${codec}-${n}`)),
      codec,
    );
    await eventually(async () => expect((await tenant.get(`/users?q=${codec}-`)).total).toBe(40));
  });

  it('send what cannot be used to the dead letters, with the reason, and move on', async () => {
    const dead = await peer.follow(`${topic}.dead`);
    const bad = [
      'not json',
      null,
      '[]',
      JSON.stringify({ ...joiner('x'), type: 'promotion' }),
      JSON.stringify({ ...joiner('y'), attributes: { a: '\0' } }),
    ];
    const good = JSON.stringify({
      specversion: '1.0',
      id: 'outer',
      source: '/hr',
      type: 'hr.joined',
      data: joiner('after'),
    });
    await peer.send(
      topic,
      [...bad, good].map((value) => ({ key: 'one partition', value })),
    );
    await eventually(async () => expect([dead.length, (await tenant.person('after'))?.state]).toEqual([5, 'active']));
    expect(dead.map(({ value }) => value)).toEqual(bad);
    expect(dead.map(({ headers }) => headers.reason.split(':')[0])).toEqual([
      'value',
      'value',
      'event',
      'type',
      'attributes',
    ]);
    expect(dead[0]).toMatchObject({ key: 'one partition', headers: { original_topic: topic, code: 'invalid_input' } });
  });

  it('carry no personal value in clear between the services', async () => {
    const admin = peer.kafka.admin();
    await admin.connect();
    stack.defer(() => admin.disconnect());
    const [{ deployment_id }] = await query(onKafka.env.TENURE_DATABASE_URL, 'SELECT deployment_id FROM event_log');
    const internal = (await admin.listTopics()).filter((name) => name.includes(deployment_id));
    const records = await Promise.all(internal.map((name) => peer.follow(name)));
    const user = await tenant.user({ last_name: 'Quillfeather' });
    await eventually(() => expect(records.flat().some(({ key }) => key === user.id)).toBe(true));
    expect(internal).toHaveLength(6);
    expect(records.flat().filter(({ value }) => value.includes('Quillfeather'))).toEqual([]);
  });
});
