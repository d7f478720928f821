import { runServices } from '@tenure/platform/host';
import { invalid, Settings } from '@tenure/platform/runtime';
import type { Started } from '../local/service-process';
import { untilStopped } from '../local/until-stopped';
import { loadServices, type ServiceName } from '../services';

export function serve(name: ServiceName): Promise<void> {
  return untilStopped(async (stack) => {
    const settings = new Settings(process.env);
    if (settings.masterKey === null) throw invalid('TENURE_MASTER_KEY', 'is required, and the same for every service');
    if (settings.kafkaBrokers.length === 0) {
      throw invalid(
        'TENURE_KAFKA_BROKERS',
        'is required: separate services talk over Kafka. `tenure start` needs none',
      );
    }
    const { address } = await runServices(await loadServices([name]), settings, stack);
    console.log(`The ${name} service runs as process ${process.pid}${address === null ? '' : ` at ${address}`}.`);
    process.send?.({ address } satisfies Started);
    return undefined;
  });
}
