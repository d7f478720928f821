import { runServices } from '@tenure/platform/host';
import { present, Settings } from '@tenure/platform/runtime';
import { showDemo } from '../demo/show-demo';
import { startWiki } from '../demo/wiki/start-wiki';
import { DataDirectory } from '../local/data-directory';
import { localEnvironment } from '../local/local-environment';
import { untilStopped } from '../local/until-stopped';
import { loadServices } from '../services';

export function start({ demo = false }: { demo?: boolean }): Promise<void> {
  return untilStopped(async (stack, stopping) => {
    const services = loadServices();
    const environment = await localEnvironment(stack);
    const wiki = demo ? await startWiki(stack, new DataDirectory(new Settings(environment).dataDir)) : null;
    // Connectors may reach the wiki's own port, and no more of this machine than the operator allows.
    const settings = new Settings(environment, wiki ? [wiki.url] : []);
    const host = await runServices(await services, settings, stack);
    const address = present(host.address, "the gateway's address");
    if (wiki) await showDemo(host, address, settings, wiki, stopping);
    console.log(`Tenure is ready at ${address} (API docs: ${address}/docs). Ctrl-C stops it.`);
    return undefined;
  });
}
