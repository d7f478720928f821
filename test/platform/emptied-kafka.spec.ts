import { freePort, startLocalKafka } from '@tenure/platform/servers';
import { Deployment, eventually, KafkaPeer, scratchDirectory, Tenant } from '@tenure/platform/testing';
import { describeKafka, postgres, suiteStack } from '../servers';

describeKafka('a Kafka that is replaced by an empty one', () => {
  const stack = suiteStack();

  it('gets its topics back, and the services go on by themselves', async () => {
    const port = await freePort();
    let kafka = await startLocalKafka({ port, dataDir: scratchDirectory(stack) });
    const emptyFolder = scratchDirectory(stack);
    stack.defer(() => kafka.stop());
    const [brokers] = kafka.brokers;
    const deployment = await Deployment.start(stack, { postgres, brokers });
    const tenant = await Tenant.provision(deployment.url);
    await tenant.policy('Sales', { department: 'Sales' }, ['crm/agent']);
    const user = await tenant.user({ department: 'Sales' }, { external_id: '1' });

    await kafka.stop();
    expect((await tenant.call('GET', '/health/ready')).status).toBe(503);
    kafka = await startLocalKafka({ port, dataDir: emptyFolder });

    const peer = new KafkaPeer(brokers, stack);
    const admin = peer.kafka.admin();
    await admin.connect();
    stack.defer(() => admin.disconnect());
    await eventually(async () =>
      expect((await admin.listTopics()).filter((name) => name.includes(tenant.id))).toHaveLength(5),
    );
    await deployment.ready();
    const commands = await peer.follow(`tenure.${tenant.id}.provisioning-commands`);
    await peer.publishHr(tenant, [{ id: '1', source: 'hr', type: 'leaver', person_id: '1' }]);
    await eventually(() =>
      expect(JSON.parse(commands.at(-1).value)).toMatchObject({ user: { id: user.id }, account: 'disabled' }),
    );
  }, 240_000);
});
