import { runServices } from '@tenure/platform/host';
import { present, Settings } from '@tenure/platform/runtime';
import { showDemo } from '../demo/show-demo';
import { localEnvironment } from '../local/local-environment';
import { untilStopped } from '../local/until-stopped';
import { loadServices } from '../services';

export function start({ demo = false }: { demo?: boolean }): Promise<void> {
  return untilStopped(async (stack, stopping) => {
    const services = loadServices();
    const settings = new Settings(await localEnvironment(stack));
    const host = await runServices(await services, settings, stack);
    const address = present(host.address, "the gateway's address");
    if (demo) await showDemo(host, address, settings, stopping);
    console.log(`Tenure is ready at ${address} (API docs: ${address}/docs). Ctrl-C stops it.`);
    return undefined;
  });
}
