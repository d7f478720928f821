import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { IdempotencyInterceptor } from './idempotency/idempotency.interceptor';
import { parseBodies } from './input/body-parser';
import { InputPipe } from './input/input.pipe';
import { ProblemFilter, sendProblem } from './responses/problem.filter';

export function httpAdapter(): FastifyAdapter {
  return new FastifyAdapter({
    forceCloseConnections: 'idle',
    frameworkErrors: (error: unknown, _request: unknown, reply: FastifyReply) => sendProblem(error, reply),
  });
}

/** What every route shares: validation, problem documents, idempotency and the OpenAPI document. */
export function setUpApi(app: NestFastifyApplication): void {
  const server = app.getHttpAdapter().getInstance();
  parseBodies(server);
  server.get('/', (_request, reply) => reply.redirect('docs'));
  app.useGlobalPipes(new InputPipe());
  app.useGlobalFilters(new ProblemFilter());
  app.useGlobalInterceptors(app.get(IdempotencyInterceptor));
  const outline = new DocumentBuilder()
    .setTitle('Tenure')
    .setDescription('Joiners, movers and leavers, and the access that follows from them.')
    .setVersion('1')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' })
    .build();
  SwaggerModule.setup('docs', app, () => SwaggerModule.createDocument(app, outline), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Tenure API',
    swaggerOptions: { validatorUrl: null },
  });
}
