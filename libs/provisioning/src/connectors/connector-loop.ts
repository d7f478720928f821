import type { TenantWork } from '@tenure/platform/database';
import { Loop, SECOND } from '@tenure/platform/runtime';
import type { ConnectorRow } from './connector.resource';

/** A loop that serves one connector. Its faults are stalls of that connector's tenant, and leave the service ready. */
export function connectorLoop(
  tenants: TenantWork,
  { tenant_id, id }: Pick<ConnectorRow, 'tenant_id' | 'id'>,
  job: 'connector' | 'inventory',
  round: () => Promise<number>,
): Loop {
  const step = async (): Promise<number> => {
    let rest = SECOND;
    await tenants.run(tenant_id, async () => (rest = await round()), `${id} ${job}`);
    return rest;
  };
  return new Loop(`${job} ${id}`, step, { ofOneTenant: true }).start();
}
