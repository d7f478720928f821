// npm run bench [-- NAME...]. Each figure stands beside another from the same run, since machines differ.
import { availableParallelism } from 'node:os';
import { Deployment, provideKafka, providePostgres } from '@tenure/platform/testing';
import { bulkRates, crowd, impactTime, timerLateness } from './crowd';
import { sqlFloor } from './floor';
import { groupRate } from './group';
import { joinerRate } from './joiners';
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
  const floor = await within((stack) => sqlFloor(postgres, PEOPLE, stack));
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
        `${whole(granted)} people/s, ${(granted / rate).toFixed(1)}× the joiners`,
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
