import { resolve } from 'node:path';
import { load } from '../tools/bundle.js';

/** Starts what the suites share: Postgres, Kafka, and a Tenure on each bus. Each test makes a tenant of its own. */
export default async function startServers() {
  // The suites start Tenure some hundred times.
  process.env.NODE_COMPILE_CACHE ??= resolve('node_modules/.cache/compiled');
  const { Deployment, provideKafka, providePostgres, query } = await load('libs/platform/testing/src/index.ts');
  const stack = (globalThis.servers = new AsyncDisposableStack());
  try {
    const postgres = await providePostgres(stack);
    if (!process.env.TENURE_TEST_DATABASE_URL) {
      // No test cuts the machine's power, and that is all that this would survive.
      await query(postgres, 'ALTER SYSTEM SET fsync = off');
      await query(postgres, 'SELECT pg_reload_conf()');
    }
    const withKafka = process.env.TENURE_TEST_BUS !== 'embedded';
    const brokers = withKafka ? await provideKafka(stack) : null;
    if (withKafka && brokers === null) {
      const notice = 'Kafka needs Docker, or Java 17 and Maven, and this machine has neither.';
      if (process.env.CI === 'true') throw new Error(notice);
      console.log(`\n${notice} The Kafka suites are skipped.`);
    }
    const embedded = await Deployment.start(stack, { postgres });
    const kafka = brokers && (await Deployment.start(stack, { postgres, brokers }));
    globalThis.deployments = [embedded, kafka].filter(Boolean);
    process.env.TEST_SERVERS = JSON.stringify({ postgres, brokers, embedded: embedded.env, kafka: kafka?.env });
  } catch (error) {
    await stack.disposeAsync();
    throw error;
  }
}
