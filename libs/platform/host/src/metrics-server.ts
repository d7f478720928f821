import { messageOf } from '@tenure/platform/runtime';
import { fastify, type FastifyInstance, type RouteHandlerMethod } from 'fastify';
import { type Health, METRICS_TYPE } from './health';

/** Health and metrics on a port of their own, which is the only one that a service other than the gateway has. */
export function metricsServer(health: Health, asGateway: boolean): FastifyInstance {
  const probe =
    (check: () => Promise<void>): RouteHandlerMethod =>
    (_request, reply) =>
      check().then(
        () => ({ status: 'ok' }),
        (error: unknown) => reply.status(503).send({ status: 'unavailable', detail: messageOf(error) }),
      );
  return fastify()
    .get('/health/live', () => ({ status: 'ok' }))
    .get(
      '/health/ready',
      probe(() => health.assertReady(asGateway)),
    )
    .get(
      '/health/work',
      probe(() => health.assertWorking()),
    )
    .get('/metrics', async (_request, reply) => reply.type(METRICS_TYPE).send(await health.metrics()));
}
