import kafkajs from 'kafkajs';
import { ensureDeploymentTopics } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { Settings } from '@tenure/platform/runtime';
import { freePort } from '@tenure/platform/servers';
import {
  BOOTSTRAP_TOKEN,
  createDatabase,
  eventually,
  KafkaPeer,
  MASTER_KEY,
  Tenant,
  tenure,
  TenureProcess,
} from '@tenure/platform/testing';
import { brokers, describeKafka, postgres, suiteStack } from '../servers';

describeKafka('a Tenure that may create no topics', () => {
  const stack = suiteStack();

  it('says which it needs, and takes a tenant up once the operator has made its topics', async () => {
    const env = {
      TENURE_PORT: String(await freePort()),
      TENURE_DATABASE_URL: await createDatabase(postgres, stack),
      TENURE_MASTER_KEY: MASTER_KEY,
      TENURE_BOOTSTRAP_TOKEN: BOOTSTRAP_TOKEN,
      TENURE_KAFKA_BROKERS: brokers,
      TENURE_KAFKA_CREATE_TOPICS: 'false',
      TENURE_KAFKA_TOPIC_PREFIX: 'acme.iam',
      TENURE_KAFKA_PARTITIONS: '2',
      TENURE_KAFKA_REPLICATION: '1',
      TENURE_KAFKA_RETENTION_HOURS: '48',
    };
    const database = new Database(env.TENURE_DATABASE_URL);
    stack.defer(() => database.close());
    const createTopics = () =>
      ensureDeploymentTopics(database, new Settings({ ...env, TENURE_KAFKA_CREATE_TOPICS: 'true' }));
    const peer = new KafkaPeer(brokers, stack);
    const admin = peer.kafka.admin();
    await admin.connect();
    stack.defer(() => admin.disconnect());
    const topicsOf = async (text) => (await admin.listTopics()).filter((name) => name.includes(text)).sort();

    expect(await tenure(['serve', 'scheduling'], env)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^tenure: TENURE_KAFKA_CREATE_TOPICS: .* acme\.iam\.internal\..*\n$/),
    });
    await createTopics();
    const running = new TenureProcess(['start'], env);
    stack.defer(() => running.stop());
    const [, url] = await running.printed(/is ready at (\S+)/);
    const tenant = await Tenant.provision(url);
    await tenant.policy('Everyone in sales', { department: 'Sales' }, ['crm/agent']);
    await tenant.user({ department: 'Sales' }, { external_id: '1' });
    const listed = JSON.parse((await tenure(['migrate', '--list-topics'], env)).stdout);
    expect(await topicsOf(tenant.id)).toEqual([]);

    await createTopics();
    expect(await topicsOf('acme.iam.')).toEqual(expect.arrayContaining(listed.map(({ name }) => name)));
    const name = `acme.iam.${tenant.id}.hr-events`;
    expect(listed).toContainEqual({ name, partitions: 2, replication: 1, config: { 'retention.ms': '172800000' } });
    expect((await admin.fetchTopicMetadata({ topics: [name] })).topics[0].partitions).toHaveLength(2);
    const { resources } = await admin.describeConfigs({
      resources: [{ type: kafkajs.ConfigResourceTypes.TOPIC, name, configNames: ['retention.ms'] }],
    });
    expect(resources[0].configEntries).toMatchObject([{ configValue: '172800000' }]);

    const commands = await peer.follow(`acme.iam.${tenant.id}.provisioning-commands`);
    const accounts = () => commands.map(({ value }) => JSON.parse(value).account);
    await eventually(() => expect(accounts()).toContain('enabled'));
    await peer.send(name, [
      { key: '1', value: JSON.stringify({ id: '1', source: 'hr', type: 'leaver', person_id: '1' }) },
    ]);
    await eventually(() => expect(accounts()).toContain('disabled'));
  }, 240_000);
});
