import { setTimeout as pause } from 'node:timers/promises';
import { runsOf } from '@tenure/platform/runtime';
import {
  accessFromCommands,
  Api,
  digests,
  eventually,
  KafkaPeer,
  projected,
  query,
  Tenant,
  tenure,
} from '@tenure/platform/testing';
import { describeKafka, suiteStack } from '../servers';
import { ScimService } from '../systems/scim-service';
import { Cluster } from './cluster';
import { ACCESS, Load, seeded } from './load';

const ROUNDS = Number(process.env.FAULT_ROUNDS ?? 1);
const SEED = Number(process.env.FAULT_SEED ?? 7);

describeKafka('under faults', () => {
  const stack = suiteStack();
  let cluster;

  beforeAll(async () => {
    cluster = await new Cluster().start(stack);
  }, 300_000);

  it(
    'loses nothing, does nothing twice, and recovers by itself',
    async () => {
      const [target, random] = [await new ScimService().start(stack), seeded(SEED)];
      const { TENURE_DATABASE_URL: database, TENURE_KAFKA_BROKERS: brokers } = cluster.env;
      const tenant = await Tenant.provision(cluster.deployments[0].url);
      for (const [department, names] of Object.entries(ACCESS))
        await tenant.policy(department, { department }, names, { grace_period_days: 0 });
      await tenant.entitlement('app/vault');
      await tenant.connect('app', target);
      await tenant.entitlement('app/reports');
      const approver = await tenant.member();
      await tenant.send('PUT', `/users/${approver.id}/role`, { role: 'admin' });
      const load = new Load(
        [tenant, new Api(cluster.deployments[1].url, tenant.token)],
        new KafkaPeer(brokers, stack),
        seeded(SEED + 1),
        cluster.deployments.map(({ url }) => new Api(url, approver.token)),
      );
      const running = load.run().catch((error) => error);

      for (let round = 0; round < ROUNDS; round++) {
        // The first replicas begin as the leaders.
        const replica = () => (round === 0 ? 0 : random(2));
        const faults = [
          ...cluster.services.map((service) => () => cluster.kill(service, replica())),
          () =>
            cluster.freeze(
              round === 0 ? 'lifecycle' : cluster.services[random(cluster.services.length)],
              random(2),
              round % 3 === 2 ? 35_000 : 8000,
            ),
          () => cluster.restartKafka(),
          () => cluster.crashPostgres(),
          () => cluster.proxy.cut(),
          () => cluster.proxy.cut(),
        ];
        while (faults.length > 0) {
          await pause(1000 + random(1000));
          await faults.splice(random(faults.length), 1)[0]();
        }
      }
      load.stopped = true;
      expect(await running).toBeUndefined();
      expect(load.people.filter(({ leaves }) => leaves).length).toBeGreaterThan(0);

      expect(load.people.filter(({ requested }) => requested?.length === 0).length).toBeGreaterThan(0);
      const commands = await new KafkaPeer(brokers, stack).follow(`tenure.${tenant.id}.provisioning-commands`);
      const check = async (person) => {
        const { user, facts, assignments, lifecycle_events } = await tenant.get(
          `/users/${(await tenant.person(person.id)).id}/export`,
        );
        const names = new Map([...tenant.entitlements].map(([name, id]) => [id, name]));
        const { enabled = false, groups = [] } = target.account(person.id) ?? {};
        const access = load.expected(person);
        expect({
          facts: facts.map(({ id }) => id).sort(),
          leavers: lifecycle_events.filter(({ event_type }) => event_type === 'leaver').length,
          held: assignments.map(({ entitlement_id }) => names.get(entitlement_id)).sort(),
          onTopic:
            accessFromCommands(commands.filter(({ key }) => key === user.id).map(({ value }) => JSON.parse(value))).get(
              user.id,
            ) ?? [],
          atTarget: [enabled, groups],
        }).toEqual({
          facts: person.events.map(({ id }) => id).sort(),
          leavers: Number(person.leaves),
          held: access,
          onTopic: access,
          atTarget: [!person.leaves, access],
        });
        if (person.leaves) expect((await tenant.offboarding(user)).status).toBe('verified');
      };
      for (const person of load.people) {
        await eventually(() => check(person), 90_000, 300).catch((error) =>
          Promise.reject(new Error(`${person.id}: ${error.message}\n${cluster.logs()}`)),
        );
      }

      for (const deployment of cluster.deployments) await deployment.ready();
      // A stall whose work is no longer due takes a minute to end.
      await eventually(async () => expect(await cluster.ailments()).toEqual([]), 90_000);
      await eventually(async () =>
        expect(await query(database, 'SELECT FROM deliveries WHERE status = $1', ['pending'])).toEqual([]),
      );
      expect(await tenant.total('/governance/access-requests?status=approved')).toBe(
        load.people.filter(({ requested }) => requested).length,
      );
      await eventually(async () =>
        expect(await tenant.total('/governance/certification-items?removal=pending')).toBe(0),
      );
      await projected(database);
      // Now that all is quiet, a late repeat would show.
      for (const run of runsOf(load.people, 8)) await Promise.all(run.map(check));
      expect(await tenant.get('/audit/verify')).toMatchObject({ valid: true });
      const before = await digests(database);
      expect((await tenure(['rebuild'], cluster.env)).code).toBe(0);
      expect(await digests(database)).toEqual(before);
      process.stderr.write(
        `${load.people.length} people and ${load.people.flatMap(({ events }) => events).length} events came through.\n`,
      );
    },
    300_000 + ROUNDS * 200_000,
  );

  it('fails the health check while a consumer cannot go on, and loses none of its records', async () => {
    const { TENURE_DATABASE_URL: database, TENURE_KAFKA_BROKERS: brokers } = cluster.env;
    await cluster.deployments[1].stop();
    cluster.deployments.pop();
    const tenant = await Tenant.provision(cluster.deployments[0].url);
    await query(database, 'REVOKE INSERT ON events FROM tenure_tenant');
    await new KafkaPeer(brokers, stack).publishHr(tenant, [
      { id: '1', source: 'hr', type: 'joiner', person_id: 'late' },
    ]);
    const stopped = async () =>
      expect(await cluster.ailments()).toContainEqual(expect.stringMatching(/^lifecycle 503 .*consumer .*hr/));
    await eventually(stopped);
    // It joins its group again and again meanwhile.
    for (let look = 0; look < 20; look++) await pause(200).then(stopped);
    await query(database, 'GRANT INSERT ON events TO tenure_tenant');
    await eventually(async () => expect(await cluster.ailments()).toEqual([]));
    await eventually(async () => expect(await tenant.total('/users?external_id=late')).toBe(1));
  });
});
