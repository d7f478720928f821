import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { freePort, startEmbeddedPostgres, startLocalKafka } from '@tenure/platform/servers';
import { Deployment, scratchDirectory } from '@tenure/platform/testing';
import { startProxy } from './proxy';

const WORKERS = ['policies', 'lifecycle', 'provisioning', 'snapshots', 'scheduling', 'governance'];

/** Two replicas of every service, on a Kafka and a Postgres of their own, with the means to break each. */
export class Cluster {
  services = ['gateway', ...WORKERS];
  deployments = [];

  async start(stack) {
    this.data = { postgres: scratchDirectory(stack), kafka: scratchDirectory(stack), port: await freePort() };
    await Promise.all([this.startKafka(), this.startPostgres()]);
    stack.defer(() => Promise.all([this.kafka.stop(), this.postgres.stop()]));
    this.proxy = await startProxy(stack, new URL(this.postgres.url).port);
    const postgres = Object.assign(new URL(this.postgres.url), { port: this.proxy.port }).href;
    const first = await Deployment.start(stack, { postgres, brokers: this.kafka.brokers[0], probed: true });
    const second = new Deployment({ ...first.env, TENURE_PORT: String(await freePort()) }, true);
    stack.defer(() => second.stop());
    this.deployments = [first, second];
    await Promise.all(this.services.map((service) => second.run(service)));
    return Object.assign(this, { env: first.env });
  }

  async startKafka() {
    this.kafka = await startLocalKafka({ port: this.data.port, dataDir: this.data.kafka });
  }

  async startPostgres() {
    this.postgres = await startEmbeddedPostgres({ dataDir: this.data.postgres });
    if (this.proxy) this.proxy.to = new URL(this.postgres.url).port;
  }

  /** As a supervisor would, it starts the process again. Nothing else is ever done for a service. */
  async kill(service, replica) {
    assert.equal(await this.deployments[replica].kill(service), null, `${service} had ended by itself.`);
    await this.deployments[replica].run(service);
  }

  async freeze(service, replica, milliseconds) {
    const { child } = this.deployments[replica].processes.get(service);
    child.kill('SIGSTOP');
    await pause(milliseconds);
    child.kill('SIGCONT');
  }

  async restartKafka() {
    await this.kafka.stop();
    await this.startKafka();
  }

  /** An immediate shutdown, after which it has to recover from its log. */
  async crashPostgres() {
    process.kill(Number.parseInt(readFileSync(join(this.data.postgres, 'postgres/postmaster.pid'), 'utf8')), 'SIGQUIT');
    await this.postgres.stop();
    await this.startPostgres();
  }

  /** What each process whose health check fails says of it. */
  async ailments() {
    const probes = this.deployments.flatMap(({ probes }) => [...probes]);
    const answers = await Promise.all(probes.map(([, probe]) => probe.call('GET', '/health/work')));
    return answers.flatMap(({ status, body }, n) => (status === 200 ? [] : `${probes[n][0]} ${status} ${body.detail}`));
  }

  logs() {
    return this.deployments
      .flatMap(({ processes }) => [...processes].map(([name, { stderr }]) => `${name}:\n${stderr.slice(-600)}`))
      .join('\n');
  }
}
