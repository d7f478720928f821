import { readFileSync } from 'node:fs';
import {
  accessFromCommands,
  Deployment,
  digests,
  eventually,
  KafkaPeer,
  projected,
  query,
  READ_MODELS,
  tenure,
} from '@tenure/platform/testing';
import { brokers, describeKafka, LONG_RUN, postgres, suiteStack } from '../servers';
import {
  assignedAccess,
  commandedAccess,
  describeHistory,
  differences,
  effectiveAccess,
  eventCounts,
  HISTORY,
  hrEvents,
  tenantWithPolicies,
} from './employees';

const LONG = 480_000;
const COUNTS = [10_000, 5833, 1936];
const caughtUp = ({ env }) => projected(env.TENURE_DATABASE_URL, LONG);

const someoneJoined = (tenant) =>
  eventually(async () => expect((await tenant.get('/users?limit=1')).total).toBeGreaterThan(1000), LONG);

describeHistory('the employees history', () => {
  describe('imported on the embedded bus', () => {
    const stack = suiteStack();
    const everything = [...READ_MODELS, 'events', 'provisioning_commands'];
    let deployment, tenant;

    beforeAll(async () => {
      deployment = await Deployment.start(stack, { postgres });
      tenant = await tenantWithPolicies(deployment.url);
    });

    it(
      'ends as expected, though Tenure is killed half way',
      async () => {
        const { id } = await tenant.post('/imports?source=history', readFileSync(HISTORY));
        await someoneJoined(tenant);
        await deployment.kill('lifecycle');
        expect(
          await query(deployment.env.TENURE_DATABASE_URL, 'SELECT status FROM operations WHERE id = $1', [id]),
        ).toEqual([{ status: 'running' }]);
        await deployment.run('lifecycle');

        expect(await tenant.finished(id, LONG)).toMatchObject({
          status: 'completed',
          total: 17_769,
          processed: 17_769,
          failed: 0,
          result: { applied: 17_769 },
        });
        expect(await differences(tenant, await (LONG_RUN ? effectiveAccess : assignedAccess)(tenant))).toEqual([]);
        await caughtUp(deployment);
        expect(await differences(tenant, await commandedAccess(tenant))).toEqual([]);
        expect(await eventCounts(tenant)).toEqual(COUNTS);
      },
      LONG,
    );

    it(
      'is not changed by importing it again',
      async () => {
        const lasting = everything.filter((table) => table !== 'events' && table !== 'audit_entries');
        const [before, noted] = [
          await digests(deployment.env.TENURE_DATABASE_URL, lasting),
          await tenant.total('/audit'),
        ];
        const { code, stdout } = await tenure(['import', HISTORY, '--source', 'history', '--json'], {
          TENURE_URL: deployment.url,
          TENURE_TOKEN: tenant.token,
        });
        expect([code, JSON.parse(stdout).result.duplicate]).toEqual([0, 17_769]);
        await caughtUp(deployment);
        expect(await digests(deployment.env.TENURE_DATABASE_URL, lasting)).toEqual(before);
        expect(await tenant.get('/audit?limit=1')).toMatchObject({
          total: noted + 1,
          items: [{ action: 'import.started' }],
        });
      },
      LONG,
    );

    it(
      'gets the same read models from a rebuild, and no command',
      async () => {
        const person = await tenant.person('10001');
        await tenant.grant(person, 'crm/agent', { justification: 'Lent to Sales', expires_at: '2999-01-01' });
        await tenant.move(person, { department: 'Sales' });
        await tenant.post('/governance/lifecycle-events', { user_id: person.id, event_type: 'leaver' });
        await tenant.move(person, { department: 'Finance' });
        const states = [{ name: 'Notice Period', access: 'keep', from: ['active'] }];
        await tenant.post('/governance/lifecycle/configs', { name: 'Staff', states });
        await tenant.become(person, 'Notice Period');
        await tenant.post('/governance/lifecycle/scheduled', {
          object_id: person.id,
          target_state: 'deactivated',
          scheduled_at: '2999-01-01',
        });
        await caughtUp(deployment);
        const before = await digests(deployment.env.TENURE_DATABASE_URL, everything);
        await query(
          deployment.env.TENURE_DATABASE_URL,
          `TRUNCATE ${READ_MODELS.filter((table) => table !== 'users').join()}; UPDATE users SET state = 'wrong'`,
        );

        expect(await tenure(['rebuild'], deployment.env)).toMatchObject({ code: 0, stderr: '' });
        await caughtUp(deployment);
        expect(await digests(deployment.env.TENURE_DATABASE_URL, everything)).toEqual(before);
      },
      LONG,
    );
  });

  if (!LONG_RUN) return;

  describeKafka('published to Kafka, with each service a process', () => {
    const stack = suiteStack();

    it(
      'ends as expected, though the lifecycle service is killed half way',
      async () => {
        const deployment = await Deployment.start(stack, { postgres, brokers });
        const tenant = await tenantWithPolicies(deployment.url);
        const peer = new KafkaPeer(brokers, stack);
        await peer.publishHr(tenant, hrEvents(), 'GZIP');
        await someoneJoined(tenant);
        await deployment.kill('lifecycle');
        expect((await eventCounts(tenant))[0]).toBeLessThan(10_000);
        await deployment.run('lifecycle');

        await eventually(async () => expect(await eventCounts(tenant)).toEqual(COUNTS), LONG, 1000);
        expect(await differences(tenant, await assignedAccess(tenant))).toEqual([]);
        await caughtUp(deployment);
        const commands = await peer.follow(`tenure.${tenant.id}.provisioning-commands`);
        const logged = (await tenant.commands()).length;
        await eventually(() => expect(new Set(commands.map(({ headers }) => headers.ce_id)).size).toBe(logged), LONG);
        expect(await differences(tenant, accessFromCommands(commands.map(({ value }) => JSON.parse(value))))).toEqual(
          [],
        );
      },
      LONG,
    );
  });
});
