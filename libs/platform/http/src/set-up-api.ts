import type { INestApplication } from '@nestjs/common';
import { FastifyAdapter, type NestFastifyApplication } from '@nestjs/platform-fastify';
import { DocumentBuilder, SwaggerModule, type OpenAPIObject } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { IdempotencyInterceptor } from './idempotency/idempotency.interceptor';
import { isWithin } from './input/address-ranges';
import { parseBodies } from './input/body-parser';
import { InputPipe } from './input/input.pipe';
import { admitRequests } from './limits/admission';
import { WorkInterceptor } from './limits/work.interceptor';
import { ProblemFilter, sendProblem } from './responses/problem.filter';
import { MaskInterceptor } from './routes/mask.interceptor';
import { serveConsole } from './serve-console';

/** @param trustedProxies those whose X-Forwarded-For is believed */
export function httpAdapter(trustedProxies: string[] = []): FastifyAdapter {
  return new FastifyAdapter({
    trustProxy: trustedProxies.length > 0 && ((address: string): boolean => isWithin(address, trustedProxies)),
    forceCloseConnections: 'idle',
    frameworkErrors: (error: unknown, _request: unknown, reply: FastifyReply) => sendProblem(error, reply),
  });
}

export function describeApi(app: INestApplication): OpenAPIObject {
  const outline = new DocumentBuilder()
    .setTitle('Tenure')
    .setDescription('Joiners, movers and leavers, and the access that follows from them.')
    .setVersion('1')
    .addBearerAuth({ type: 'http', scheme: 'bearer', bearerFormat: 'API key' })
    .build();
  return SwaggerModule.createDocument(app, outline, {
    operationIdFactory: (controller, method) => `${controller.replace(/Controller$/, '')}_${method}`,
  });
}

/** What every route shares: validation, problem documents, idempotency and the OpenAPI document. */
export function setUpApi(app: NestFastifyApplication): void {
  const server = app.getHttpAdapter().getInstance();
  admitRequests(server);
  parseBodies(server);
  serveConsole(server);
  app.useGlobalPipes(new InputPipe());
  app.useGlobalFilters(new ProblemFilter());
  app.useGlobalInterceptors(new WorkInterceptor(), new MaskInterceptor(), app.get(IdempotencyInterceptor));

  SwaggerModule.setup('docs', app, () => describeApi(app), {
    jsonDocumentUrl: 'openapi.json',
    raw: ['json'],
    customSiteTitle: 'Tenure API',
    swaggerOptions: { validatorUrl: null },
  });
}
