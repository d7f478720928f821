import { Module, type DynamicModule, type INestApplicationContext } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { MicroserviceOptions } from '@nestjs/microservices';
import type { NestFastifyApplication } from '@nestjs/platform-fastify';
import { Bus, BusTransport, EmbeddedBus, KafkaBus } from '@tenure/platform/bus';
import { Database } from '@tenure/platform/database';
import { CommandRunner, EventStore, Journal, Keyring } from '@tenure/platform/event-store';
import { httpAdapter, HttpModule, setUpApi } from '@tenure/platform/http';
import { invalid, messageOf, Settings, unique } from '@tenure/platform/runtime';
import { Health } from './health';
import { HealthController } from './health.controller';
import { metricsServer } from './metrics-server';
import type { Service } from './service';
import { openStorage, type OpenStorage } from './storage';

export interface Host {
  app: INestApplicationContext;
  /** Null unless one of the services serves the API. */
  address: string | null;
}

const QUIET = { logger: false, abortOnError: false } as const;

@Module({})
class HostModule {}

function hostModule(services: Service[], settings: Settings, storage: OpenStorage, bus: Bus): DynamicModule {
  const shared = [
    { provide: Settings, useValue: settings },
    { provide: Database, useValue: storage.database },
    { provide: EventStore, useValue: storage.store },
    { provide: Journal, useValue: storage.journal },
    { provide: Keyring, useValue: storage.keyring },
    { provide: CommandRunner, useValue: new CommandRunner(storage.database, storage.journal) },
    { provide: Bus, useValue: bus },
  ];
  return {
    module: HostModule,
    global: true,
    imports: [HttpModule, ...unique(services.flatMap(({ modules }) => modules))],
    controllers: [HealthController],
    providers: [...shared, Health],
    exports: shared.map(({ provide }) => provide),
  };
}

function cannotListen(setting: string): (error: unknown) => never {
  return (error) => {
    throw invalid(setting, `cannot be listened on: ${messageOf(error)}`);
  };
}

async function startApi(
  module: DynamicModule,
  transport: MicroserviceOptions,
  settings: Settings,
  stack: AsyncDisposableStack,
): Promise<NestFastifyApplication> {
  const app = await NestFactory.create<NestFastifyApplication>(module, httpAdapter(settings.trustedProxies), {
    ...QUIET,
    bodyParser: false,
  });
  stack.defer(() => app.close());
  setUpApi(app);
  app.connectMicroservice(transport);
  await app.startAllMicroservices();
  await app.init();
  await app.listen(settings.port, settings.host).catch(cannotListen('TENURE_PORT'));
  return app;
}

async function startWorker(
  module: DynamicModule,
  transport: MicroserviceOptions,
  stack: AsyncDisposableStack,
): Promise<INestApplicationContext> {
  const app = await NestFactory.createMicroservice(module, { ...transport, ...QUIET });
  stack.defer(() => app.close());
  await app.listen();
  return app;
}

/** Runs the services in this process until `stack` is disposed of. */
export async function runServices(services: Service[], settings: Settings, stack: AsyncDisposableStack): Promise<Host> {
  const storage = await openStorage(settings);
  stack.defer(() => storage.database.close());
  const bus =
    settings.kafkaBrokers.length === 0
      ? new EmbeddedBus(storage)
      : await KafkaBus.connect(storage, settings, storage.keyring.derive('requests'));
  stack.defer(() => bus.close());

  const module = hostModule(services, settings, storage, bus);
  const transport = { strategy: new BusTransport(bus) };
  const api = services.some(({ servesApi }) => servesApi) ? await startApi(module, transport, settings, stack) : null;
  const app = api ?? (await startWorker(module, transport, stack));

  for (const { projections, relaysEvents, servesApi } of services) {
    for (const projection of projections)
      if (projection.runs === 'bus') bus.subscribe(projection, relaysEvents ?? servesApi);
  }
  if (services.some(({ relaysEvents }) => relaysEvents)) bus.relayEvents();
  if (settings.metricsPort !== null) {
    const server = metricsServer(app.get(Health), api !== null);
    stack.defer(() => server.close());
    await server.listen({ host: settings.host, port: settings.metricsPort }).catch(cannotListen('TENURE_METRICS_PORT'));
  }
  return { app, address: api === null ? null : await api.getUrl() };
}
