import { Controller, Header } from '@nestjs/common';
import { Endpoint, schema } from '@tenure/platform/http';
import { notFound, Settings } from '@tenure/platform/runtime';
import { Health, METRICS_TYPE } from './health';

const STATUS = schema.object({ status: schema.text });

@Controller()
export class HealthController {
  constructor(
    private readonly health: Health,
    private readonly settings: Settings,
  ) {}

  @Endpoint('GET /health/live', { needs: 'public', summary: 'Whether the process runs', returns: STATUS })
  live(): { status: string } {
    return { status: 'ok' };
  }

  @Endpoint('GET /health/ready', { needs: 'public', summary: 'Whether commands are being served', returns: STATUS })
  async ready(): Promise<{ status: string }> {
    await this.health.assertReady(true);
    return { status: 'ok' };
  }

  @Endpoint('GET /health/work', {
    needs: 'public',
    summary: "Whether this process's projections and consumers are working, and no tenant's work is stalled",
    returns: STATUS,
  })
  async work(): Promise<{ status: string }> {
    await this.health.assertWorking();
    return { status: 'ok' };
  }

  @Endpoint('GET /metrics', { needs: 'public', summary: 'Prometheus metrics', returns: schema.text })
  @Header('content-type', METRICS_TYPE)
  metrics(): Promise<string> {
    if (this.settings.metricsPort !== null) throw notFound('route: metrics are on TENURE_METRICS_PORT');
    return this.health.metrics();
  }
}
