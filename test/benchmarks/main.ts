// npm run bench [-- NAME...]. Each figure stands beside another from the same run, since machines differ.
import assert from 'node:assert/strict';
import { availableParallelism } from 'node:os';
import { setTimeout as pause } from 'node:timers/promises';
import { Deployment, provideKafka, providePostgres } from '@tenure/platform/testing';
import { ScimService } from '../systems/scim-service';
import { Slapd } from '../systems/slapd';
import { launchRate } from './campaign';
import { bulkRates, crowd, impactTime, timerLateness } from './crowd';
import { sqlFloor } from './floor';
import { groupRate } from './group';
import { directoryWith, leaverTimes, readings } from './inventory';
import { commanded, company, joinerRate, roster } from './joiners';
import { keycloakRates, tenureRates } from './keycloak';
import { leaverLatency } from './latency';
import { percentile, timed, usageOf } from './measure';
import { atScale, decisionTime } from './scale';
import { scimRates } from './scim';
import { targetRates } from './target';
import { manyTenants } from './tenants';

const PEOPLE = 20_000;
const TENANTS = 200;
const CROWD = 100_000;
const MEMBERS = 50_000;

const whole = (number) => Math.round(number).toLocaleString('en');
const report = (label, figure) => console.log(`${label.padEnd(52)}${figure}`);

async function within(work) {
  const stack = new AsyncDisposableStack();
  try {
    return await work(stack);
  } finally {
    await stack.disposeAsync();
  }
}

async function joiners(postgres, brokers, label) {
  const floors = [];
  while (floors.length < 3) floors.push(await within((stack) => sqlFloor(postgres, PEOPLE, stack)));
  const floor = percentile(floors, 0.5);
  const { rate } = await within(async (stack) =>
    joinerRate(await Deployment.start(stack, { postgres, brokers }), PEOPLE, stack),
  );
  report('Bare SQL floor', `${whole(floor)} people/s`);
  report(
    `Joiners accepted, readable and commanded, ${label}`,
    `${whole(rate)} people/s, 1/${(floor / rate).toFixed(1)} of the floor`,
  );
}

const withKafka = (benchmark) => (postgres) =>
  within(async (stack) => {
    const brokers = await provideKafka(stack);
    if (brokers === null) console.log('Kafka needs Docker, or Java 17 and Maven: skipped.');
    else await benchmark(postgres, brokers, stack);
  });

const BENCHMARKS = {
  embedded: (postgres) => joiners(postgres, null, 'embedded'),
  kafka: withKafka((postgres, brokers) => joiners(postgres, brokers, 'on Kafka')),
  async keycloak(postgres) {
    const theirs = await within((stack) => keycloakRates(postgres, stack));
    const ours = await within(async (stack) => tenureRates(await Deployment.start(stack, { postgres })));
    for (const [label, name] of [
      ['POST /users from 16 clients', 'single'],
      ['A file of 10,000 people', 'file'],
    ])
      report(
        label,
        `${whole(ours[name])} people/s, ${(ours[name] / theirs[name]).toFixed(1)}× Keycloak's ${whole(theirs[name])}`,
      );
  },
  latency: withKafka(async (postgres, brokers, stack) => {
    const { floor, quiet, busy } = await leaverLatency(
      await Deployment.start(stack, { postgres, brokers }),
      CROWD,
      stack,
    );
    report('One commit and one Kafka round trip, p99', `${whole(floor)} ms`);
    report('Leaver published until command consumed, p99', `${whole(quiet)} ms, ${(quiet / floor).toFixed(1)}× that`);
    report(
      'The same while another tenant imports',
      `${whole(busy)} ms, ${(busy / quiet).toFixed(1)}× the quiet figure`,
    );
  }),
  scale: (postgres) =>
    within(async (stack) => {
      const { few, many, bytesEach, rebuildRate } = await atScale(await Deployment.start(stack, { postgres }), CROWD);
      for (const name of Object.keys(few))
        report(
          `${name}, at ${whole(CROWD)}`,
          `${many[name].toFixed(1)} ms, ${(many[name] / few[name]).toFixed(2)}× that at 10,000`,
        );
      report('Stored for each person', `${whole(bytesEach)} bytes`);
      report('Rebuild', `${whole(rebuildRate)} people/s`);
    }),
  policies() {
    for (const [label, everyNth] of [
      ['A decision under 2,000 policies', Infinity],
      ['The same, a tenth of them with no equals or in', 10],
    ]) {
      const [, few, many] = [20, 20, 2000].map((count) => decisionTime(count, everyNth));
      report(label, `${whole(many)} µs, ${(many / few).toFixed(1)}× that under 20`);
    }
  },
  async memory(postgres) {
    const peakOf = (rows) =>
      within(async (stack) => {
        const deployment = await Deployment.start(stack, { postgres });
        const tenant = await company(deployment.url);
        const { id } = await tenant.post('/imports?source=bench', roster(rows));
        await commanded(tenant, rows);
        assert.equal((await tenant.finished(id)).processed, rows);
        return usageOf(deployment).peak;
      });
    const [few, many] = [await peakOf(CROWD), await peakOf(10 * CROWD)];
    report('Peak memory importing 1,000,000 rows', `${whole(many)} MiB, ${(many / few).toFixed(2)}× that for 100,000`);
  },
  idle: (postgres) =>
    within(async (stack) => {
      let deployment;
      report(
        'Time to ready, on an empty database',
        `${whole(await timed(async () => (deployment = await Deployment.start(stack, { postgres }))))} ms`,
      );
      await pause(15_000);
      const { cpu } = usageOf(deployment);
      await pause(20_000);
      report(
        'Idle',
        `${((usageOf(deployment).cpu - cpu) * 5).toFixed(1)}% of a core, ${whole(usageOf(deployment).memory)} MiB`,
      );
    }),
  crowd: (postgres) =>
    within(async (stack) => {
      const deployment = await Deployment.start(stack, { postgres });
      const tenant = await crowd(deployment, CROWD);
      const { p50, p99, worst } = await timerLateness(deployment, tenant, CROWD);
      report(`Timer lateness, ${whole(CROWD)} timers pending`, `median ${p50} ms, p99 ${p99} ms, worst ${worst} ms`);
      const { read, impact } = await impactTime(deployment, tenant, CROWD);
      report(`One SQL read of ${whole(CROWD)} people's attributes`, `${whole(read)} ms`);
      report('Impact analysis of the same people', `${whole(impact)} ms, ${(impact / read).toFixed(1)}× the read`);
      const { suspend, undo } = await bulkRates(tenant, CROWD);
      report(
        `Bulk suspension of ${whole(CROWD)} people, and its undo`,
        `${whole(suspend)} and ${whole(undo)} people/s`,
      );
    }),
  group: (postgres) =>
    within(async (stack) => {
      const { tenant, commands, rate } = await joinerRate(await Deployment.start(stack, { postgres }), MEMBERS, stack);
      const granted = await groupRate(tenant, commands);
      report(`${whole(MEMBERS)} joiners`, `${whole(rate)} people/s`);
      report(
        'An entitlement for the group of them',
        `${whole(granted)} people/s, ${(granted / rate).toFixed(2)}× the joiners`,
      );
    }),
  campaign: (postgres) =>
    within(async (stack) => {
      const { tenant, rate } = await joinerRate(await Deployment.start(stack, { postgres }), CROWD / 8, stack);
      const launched = await launchRate(tenant, CROWD);
      report(
        `A campaign of ${whole(CROWD)} items`,
        `${whole(launched)} items/s, ${(launched / rate).toFixed(1)}× the joiners' ${whole(rate)}`,
      );
    }),

  scim: (postgres) =>
    within(async (stack) => {
      const [few, many] = await scimRates(await Deployment.start(stack, { postgres }), [1000, CROWD]);
      report('SCIM lookup-then-create at 1,000 users', `${whole(few)} requests/s`);
      report(`The same at ${whole(CROWD)}`, `${whole(many)} requests/s, ${(many / few).toFixed(2)}× that`);
    }),
  target: (postgres) =>
    within(async (stack) => {
      const { connector, bare } = await targetRates(await Deployment.start(stack, { postgres }), PEOPLE, stack);
      report('A bare client at a local SCIM target', `${whole(bare)} accounts/s`);
      report(
        'The SCIM connector, making the same calls',
        `${whole(connector)} accounts/s, ${(connector / bare).toFixed(2)}× that`,
      );
    }),
  inventory: (postgres) =>
    within(async (stack) => {
      const filled = await directoryWith(await new Slapd().start(stack), CROWD, stack);
      const { bare, first, second, appended, peak } = await readings(
        await Deployment.start(stack, { postgres }),
        filled,
        CROWD,
      );
      const beside = (time) => `${(time / 1000).toFixed(1)} s, ${(time / bare).toFixed(1)}× that`;
      report(`A bare client lists ${whole(CROWD)} accounts in OpenLDAP`, `${(bare / 1000).toFixed(1)} s`);
      report('The first reading, matched and kept', beside(first));
      report('A second reading, with its findings', `${beside(second)}, ${appended} account events`);
      report('Peak memory of both', `${whole(peak)} MiB`);
    }),
  offboarding: (postgres) =>
    within(async (stack) => {
      const targets = [];
      while (targets.length < 5) targets.push(Object.assign(await new ScimService().start(stack), { pageSize: 200 }));
      const size = { accounts: 1000, leavers: 41 };
      const { median, worst } = await leaverTimes(await Deployment.start(stack, { postgres }), targets, size);
      report('Leaver until verified at five local targets', `median ${whole(median)} ms, worst ${whole(worst)} ms`);
    }),
  tenants: withKafka(async (postgres, brokers, stack) => {
    const { newest, all } = await manyTenants(await Deployment.start(stack, { postgres, brokers }), TENANTS, stack);
    report(`${TENANTS} tenants: the newest one's first HR event`, `${newest.toFixed(1)} s`);
    report(`${TENANTS} tenants: a joiner for each`, `${all.toFixed(1)} s`);
  }),
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
if (!names.every((name) => name in BENCHMARKS))
  throw new Error(`The benchmarks are ${Object.keys(BENCHMARKS).join(', ')}.`);
console.log(`Node ${process.version}, ${availableParallelism()} cores`);
await within(async (stack) => {
  const postgres = await providePostgres(stack);
  for (const name of names) await BENCHMARKS[name](postgres);
});
