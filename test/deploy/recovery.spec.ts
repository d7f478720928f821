import { ensureDeploymentTopics } from '@tenure/platform/bus';
import { Database, migrate } from '@tenure/platform/database';
import { Settings } from '@tenure/platform/runtime';
import { freePort } from '@tenure/platform/servers';
import {
  BOOTSTRAP_TOKEN,
  digests,
  eventually,
  KafkaPeer,
  MASTER_KEY,
  query,
  scratchDirectory,
  Tenant,
  tenure,
} from '@tenure/platform/testing';
import { brokers, fromNow, suiteStack } from '../servers';
import { composeContainers, kubernetesContainers } from './containers';
import { kustomize } from './kustomize';
import { runContainers } from './run-containers';
import {
  makeCertificate,
  PASSWORD,
  postgresBinaries,
  runFromGuide,
  startKafka,
  startPostgres,
} from './secured-servers';

const describeWithServers = (brokers && postgresBinaries) || process.env.CI === 'true' ? describe : describe.skip;

const hr = (type, person_id, more = {}) => ({ id: `${type} ${person_id}`, source: 'hr', type, person_id, ...more });
const joiner = (person_id) => hr('joiner', person_id, { attributes: { department: 'Sales', display_name: 'Made Up' } });

async function everyTable(url) {
  const tables = await query(url, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  return digests(
    url,
    tables.map(({ tablename }) => tablename),
  );
}

// Each test goes on from the one before, since starting the servers is most of the cost.
describeWithServers('a deployment from the production manifests, on TLS, SCRAM and ACLs', () => {
  const stack = suiteStack();
  let certificate, ports, kafka, postgres, deployment, tenant;

  /** Publishes as an HR system would, and answers the command that then comes on the topic. */
  async function commandAfter(address, event, account) {
    await using own = new AsyncDisposableStack();
    const peer = new KafkaPeer(address, own);
    const records = await peer.follow(`tenure.${tenant.id}.provisioning-commands`);
    await peer.publishHr(tenant, [event]);
    return await eventually(() => {
      const command = records
        .map(({ value }) => JSON.parse(value))
        .findLast(({ user }) => user.external_id === event.person_id);
      expect(command).toMatchObject({ account });
      return command;
    });
  }

  beforeAll(async () => {
    certificate = await makeCertificate(stack);
    ports = [await freePort(), await freePort()];
    [kafka, postgres] = await Promise.all([startKafka(stack, certificate, ports), startPostgres(stack, certificate)]);
    const containers = kubernetesContainers(await kustomize('k8s/overlays/production'), {
      'database-url': postgres.urlFor('tenure'),
      'master-key': MASTER_KEY,
      'bootstrap-token': BOOTSTRAP_TOKEN,
      'kafka-password': PASSWORD,
    });
    const addresses = { TENURE_KAFKA_BROKERS: kafka.secure, TENURE_KAFKA_CA_FILE: certificate.file };
    deployment = await runContainers(containers, addresses, stack);
  }, 240_000);

  it('turns an HR event into a command', async () => {
    tenant = await Tenant.provision(deployment.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
    expect((await commandAfter(kafka.plain, joiner('1'), 'enabled')).entitlements).toMatchObject([
      { name: 'crm/agent' },
    ]);
  });

  it('names the setting that Kafka refuses, in one line', async () => {
    const { code, stderr } = await tenure(['serve', 'scheduling'], {
      ...deployment.jobEnv,
      TENURE_KAFKA_PASSWORD: 'a-wrong-password',
    });
    expect([code, stderr]).toEqual([
      1,
      expect.stringMatching(/^tenure: TENURE_KAFKA_PASSWORD: the broker refused.*\n$/),
    ]);
    expect(stderr).not.toContain('a-wrong-password');

    const database = new Database(postgres.urlFor('tenure'));
    const refuses = (wrong, message) =>
      expect(ensureDeploymentTopics(database, new Settings({ ...deployment.jobEnv, ...wrong }))).rejects.toThrow(
        message,
      );
    await Promise.all([
      refuses({ TENURE_KAFKA_SASL_MECHANISM: 'scram-sha-256' }, 'TENURE_KAFKA_SASL_MECHANISM: '),
      refuses({ TENURE_KAFKA_CA_FILE: '' }, 'TENURE_KAFKA_CA_FILE: the broker is not trusted'),
      refuses({ TENURE_KAFKA_USERNAME: 'stranger' }, 'TENURE_KAFKA_USERNAME: lacks an ACL'),
      refuses(
        { TENURE_KAFKA_TOPIC_PREFIX: 'tenure.more', TENURE_KAFKA_REPLICATION: '3' },
        'TENURE_KAFKA_REPLICATION: ',
      ),
    ]).finally(() => database.close());
  });

  it('reaches Postgres only over TLS, and checks its certificate', async () => {
    const [plain] = postgres.urlFor('tenure').split('?');
    await expect(migrate(plain)).rejects.toThrow('no encryption');
    await expect(migrate(`${plain}?sslmode=verify-full`)).rejects.toThrow('certificate');
  });

  it('gets its topics back from a Kafka that is replaced by an empty one, and goes on by itself', async () => {
    await kafka.stop();
    expect((await tenant.call('GET', '/health/ready')).status).toBe(503);
    kafka = await startKafka(stack, certificate, ports);
    await eventually(async () =>
      expect((await kafka.admin.listTopics()).filter((name) => name.includes(tenant.id))).toHaveLength(5),
    );
    await deployment.ready();
    const { user } = await commandAfter(kafka.plain, hr('leaver', '1'), 'disabled');
    expect(user.id).toBe((await tenant.person('1')).id);
  }, 240_000);

  it('goes on from its dump in a new cluster, with none of its topics, as the compose file runs it', async () => {
    await tenant.hr(joiner('stays'), joiner('goes'));
    const [stays, goes] = await Promise.all(['stays', 'goes'].map((id) => tenant.person(id)));
    await eventually(async () => expect(await tenant.commanded(goes)).toEqual(['crm/agent']));
    // With no scheduler, this falls due between the dump and the restore.
    await deployment.services.get('scheduling').running.stop('SIGTERM');
    await tenant.hr(hr('leaver', 'goes', { effective_at: fromNow(3000) }));
    const commands = await tenant.commands();
    expect(new Set(await deployment.stop())).toEqual(new Set([0]));

    const folder = scratchDirectory(stack);
    const [restored] = await Promise.all([startPostgres(stack), kafka.stop()]);
    await expect(runFromGuide('pg_dump', folder, { BACKUP_URL: postgres.urlFor('tenure') })).rejects.toThrow(
      'row-level security',
    );
    await runFromGuide('pg_dump', folder, { BACKUP_URL: postgres.urlFor('tenure_backup') });
    await runFromGuide('pg_restore', folder, { TENURE_DATABASE_URL: restored.urlFor('tenure') });
    expect(await everyTable(restored.urlFor('tenure_backup'))).toEqual(
      await everyTable(postgres.urlFor('tenure_backup')),
    );

    const containers = composeContainers({ POSTGRES_PASSWORD: PASSWORD, TENURE_MASTER_KEY: MASTER_KEY });
    const TENURE_DATABASE_URL = containers[0].env.TENURE_DATABASE_URL.replace('postgres:5432', restored.address);
    // The suites' shared broker has never heard of this deployment or its tenant.
    deployment = await runContainers(containers, { TENURE_DATABASE_URL, TENURE_KAFKA_BROKERS: brokers }, stack);
    tenant.url = deployment.url;

    expect(await tenant.person('stays')).toMatchObject({ id: stays.id, display_name: 'Made Up' });
    expect((await tenant.commands()).slice(0, commands.length)).toEqual(commands);
    await eventually(async () => expect(await tenant.commanded(goes)).toEqual([]));
    const { sequence } = await commandAfter(brokers, hr('leaver', 'stays'), 'disabled');
    expect(sequence).toBeGreaterThan(commands.findLast(({ user }) => user.id === stays.id).sequence);
    expect(await tenure(['verify'], { TENURE_URL: tenant.url, TENURE_TOKEN: tenant.token })).toMatchObject({ code: 0 });
  }, 240_000);
});
