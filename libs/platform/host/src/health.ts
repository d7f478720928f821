import { Injectable } from '@nestjs/common';
import { collectDefaultMetrics, Gauge, Registry } from 'prom-client';
import { Bus, consumerLags, ping } from '@tenure/platform/bus';
import { Database, stalledWork } from '@tenure/platform/database';
import {
  failingSharedWork,
  failingWork,
  SECOND,
  SYSTEM_ACTOR,
  SYSTEM_TENANT_ID,
  unavailable,
} from '@tenure/platform/runtime';
import { registerWorkMetrics } from './work-metrics';

const PROBE = { tenantId: SYSTEM_TENANT_ID, actor: SYSTEM_ACTOR, requestId: null };

const COMMAND_SERVERS = ['policies', 'lifecycle'] as const;
export const METRICS_TYPE = Registry.PROMETHEUS_CONTENT_TYPE;

function unreachable(): never {
  throw unavailable('The database cannot be reached.');
}

function assertNone(failing: string[]): void {
  if (failing.length > 0) throw unavailable(`Failing: ${failing.join(', ')}.`);
}

@Injectable()
export class Health {
  private registry: Registry | null = null;

  constructor(
    private readonly database: Database,
    private readonly bus: Bus,
  ) {}

  /** A gateway is ready when commands are being served, and any other service when the work that serves all tenants is. */
  async assertReady(asGateway: boolean): Promise<void> {
    await this.database.worker.sql('SELECT').catch(unreachable);
    if (asGateway)
      await Promise.all(COMMAND_SERVERS.map((service) => this.bus.request(ping(service), PROBE, null, 3 * SECOND)));
    else assertNone(failingSharedWork());
  }

  async assertWorking(): Promise<void> {
    const stalled = await this.stalled().catch(unreachable);
    assertNone([...failingWork(), ...stalled]);
  }

  metrics(): Promise<string> {
    if (this.registry === null) {
      this.registry = new Registry();
      collectDefaultMetrics({ register: this.registry });
      registerWorkMetrics(this.registry, this.database.worker);
      new Gauge({
        name: 'tenure_consumer_lag_records',
        help: "Records behind the last batch that this process took from the tenants' topics.",
        labelNames: ['group'],
        registers: [this.registry],
        collect(): void {
          for (const [group, lag] of consumerLags()) this.set({ group }, lag);
        },
      });
      const stalled = (): Promise<string[]> => this.stalled().catch(() => []);
      new Gauge({
        name: 'tenure_failing_work',
        help: 'Projections, consumers and other background work whose last attempt failed, or that is stuck.',
        registers: [this.registry],
        async collect(): Promise<void> {
          this.set((await stalled()).length + failingWork().length);
        },
      });
    }
    return this.registry.metrics();
  }

  private async stalled(): Promise<string[]> {
    const rows = await stalledWork(this.database.worker);
    return rows.map(({ work, tenants }) => `${work} (for ${tenants} ${tenants === 1 ? 'tenant' : 'tenants'})`);
  }
}
