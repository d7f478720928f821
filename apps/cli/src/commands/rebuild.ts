import { rebuildReadModels } from '@tenure/platform/host';
import { invalid, isId } from '@tenure/platform/runtime';
import { table } from '../client/table';
import { asOperator } from '../local/operator';
import { loadServices } from '../services';

export async function rebuild({ json = false, tenant }: { json?: boolean; tenant?: string }): Promise<void> {
  if (tenant !== undefined && !isId(tenant)) throw invalid('--tenant', 'must be a UUID');
  const rebuilt = await asOperator(async (settings) =>
    rebuildReadModels(await loadServices(), settings, tenant ?? null),
  );
  const rows = rebuilt.map(({ projection, events }): [string, number] => [projection, events]);
  console.log(json ? JSON.stringify({ rebuilt }) : `Rebuilt the read models from this many events:\n${table(rows)}`);
}
