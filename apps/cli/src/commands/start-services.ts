import { present, Settings } from '@tenure/platform/runtime';
import { ApiClient } from '../client/api-client';
import { localEnvironment } from '../local/local-environment';
import { runKafka } from '../local/local-kafka';
import { ServiceProcess } from '../local/service-process';
import { untilStopped } from '../local/until-stopped';
import { SERVICE_NAMES } from '../services';

export function startServices(): Promise<void> {
  return untilStopped(async (stack, stopping) => {
    const settings = new Settings(process.env);
    const local = await localEnvironment(stack);
    const brokers =
      settings.kafkaBrokers.length > 0 ? settings.kafkaBrokers : (await runKafka(settings, stack)).brokers;
    stopping.throwIfAborted();
    const environment = { ...local, TENURE_KAFKA_BROKERS: brokers.join(',') };
    const processes = SERVICE_NAMES.map((name, index) => {
      const metricsPort = settings.metricsPort ? String(settings.metricsPort + index) : undefined;
      return new ServiceProcess(name, { ...environment, TENURE_METRICS_PORT: metricsPort });
    });
    stack.defer(async () => {
      await Promise.all(processes.map((service) => service.stop()));
    });
    const started = await Promise.all(processes.map((service) => service.start()));
    const address = present(started.find((service) => service.address !== null)?.address, "the gateway's address");
    await new ApiClient(address, '', stopping).untilReady();
    console.log(`Tenure is ready at ${address} (API docs: ${address}/docs). Ctrl-C stops it.`);
    return undefined;
  });
}
