import { messageOf } from '@tenure/platform/runtime';
import { fastify, type FastifyInstance } from 'fastify';
import { type Health, METRICS_TYPE } from './health';

/** Health and metrics on a port of their own, which is the only one that a service other than the gateway has. */
export function metricsServer(health: Health, asGateway: boolean): FastifyInstance {
  return fastify()
    .get('/health/live', () => ({ status: 'ok' }))
    .get('/health/ready', (_request, reply) =>
      health.assertReady(asGateway).then(
        () => ({ status: 'ok' }),
        (error: unknown) => reply.status(503).send({ status: 'unavailable', detail: messageOf(error) }),
      ),
    )
    .get('/metrics', async (_request, reply) => reply.type(METRICS_TYPE).send(await health.metrics()));
}
