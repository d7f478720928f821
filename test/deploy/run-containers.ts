import { freePort } from '@tenure/platform/servers';
import { Api, eventually, tenure, TenureProcess } from '@tenure/platform/testing';
import { SERVICE_NAMES } from '../../apps/cli/src/services';

const NOTHING_INHERITED = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));

/** Runs the migration, and then each service as a process, with nothing changed but the addresses. */
export async function runContainers(containers, addresses, stack) {
  const port = await freePort();
  const here = { ...addresses, TENURE_HOST: '127.0.0.1', TENURE_PORT: String(port) };
  const job = containers.find(({ args }) => args[0] === 'migrate');
  const jobEnv = { ...NOTHING_INHERITED, ...job.env, ...here };
  expect(await tenure(job.args, jobEnv)).toMatchObject({ code: 0, stderr: '' });

  const services = new Map();
  const stop = () => Promise.all([...services.values()].map(({ running }) => running.stop('SIGTERM')));
  stack.defer(stop);
  for (const name of SERVICE_NAMES) {
    const { args, env } = containers.find((container) => container.args[1] === name);
    const metricsPort = String(await freePort());
    const running = new TenureProcess(args, {
      ...NOTHING_INHERITED,
      ...env,
      ...here,
      TENURE_METRICS_PORT: metricsPort,
    });
    services.set(name, { running, probes: new Api(`http://127.0.0.1:${metricsPort}`) });
  }
  const everyProbe = (path) => Promise.all([...services.values()].map(({ probes }) => probes.get(path)));
  const ready = () => eventually(() => everyProbe('/health/ready'), undefined, 250);
  await Promise.all([...services.values()].map(({ running }) => running.printed(/runs as process/)));
  await everyProbe('/health/live');
  await ready();
  return { url: `http://127.0.0.1:${port}`, jobEnv, services, ready, stop };
}
