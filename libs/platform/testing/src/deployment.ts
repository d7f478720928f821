import { freePort } from '@tenure/platform/servers';
import { Api } from './api';
import { TenureProcess } from './command';
import { createDatabase } from './database';
import { eventually } from './eventually';

export const BOOTSTRAP_TOKEN = 'a-bootstrap-token-that-only-tests-use';
export const MASTER_KEY = 'a-master-key-that-only-tests-ever-use';

const SERVICES = ['gateway', 'policies', 'lifecycle', 'provisioning', 'snapshots', 'scheduling', 'governance'];

/** A running Tenure on a database of its own: one process, or with brokers one for each service. */
export class Deployment {
  processes = new Map();
  probes = new Map();
  url;

  /** @param probed gives each process a port for its health checks */
  constructor(
    public env,
    public probed = false,
  ) {
    this.url = `http://127.0.0.1:${env.TENURE_PORT}`;
  }

  static async start(stack, { postgres, brokers = null, env = {}, probed = false }) {
    const deployment = new Deployment(
      {
        TENURE_PORT: String(await freePort()),
        TENURE_DATABASE_URL: await createDatabase(postgres, stack),
        TENURE_KAFKA_BROKERS: brokers ?? '',
        TENURE_BOOTSTRAP_TOKEN: BOOTSTRAP_TOKEN,
        TENURE_MASTER_KEY: MASTER_KEY,
        TENURE_EGRESS_ALLOW: '127.0.0.1',
        ...env,
      },
      probed,
    );
    stack.defer(() => deployment.stop());
    await Promise.all((brokers ? SERVICES : ['all']).map((name) => deployment.run(name)));
    await deployment.ready();
    return deployment;
  }

  /** Starts a service; embedded, that is the one process. A second replica needs a label of its own. */
  async run(service, label = service) {
    const port = this.probed && String(await freePort());
    const env = { ...this.env, ...(port && { TENURE_METRICS_PORT: port }) };
    const running = new TenureProcess(this.env.TENURE_KAFKA_BROKERS ? ['serve', service] : ['start'], env);
    if (port) this.probes.set(this.labelOf(label), new Api(`http://127.0.0.1:${port}`));
    this.processes.set(this.labelOf(label), running);
    await running.printed(/runs as process|is ready/);
  }

  stop() {
    return Promise.all([...this.processes.values()].map((running) => running.stop()));
  }

  kill(label) {
    return this.processes.get(this.labelOf(label)).stop('SIGKILL');
  }

  ready() {
    return eventually(() => new Api(this.url).get('/health/ready'));
  }

  labelOf(label) {
    return this.env.TENURE_KAFKA_BROKERS ? label : 'all';
  }
}
