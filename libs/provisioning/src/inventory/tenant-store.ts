import type { Database, Transaction } from '@tenure/platform/database';
import type { Author, Journal } from '@tenure/platform/event-store';
import { SYSTEM_ACTOR, type Actor } from '@tenure/platform/runtime';
import { lockAccounts } from '../deliveries/delivery';

/** For work that spans several transactions of one tenant. */
export interface TenantStore {
  read: <Result>(work: (tx: Transaction) => Promise<Result>) => Promise<Result>;
  /** Under the accounts' lock. */
  write: <Result>(work: (author: Author) => Promise<Result>) => Promise<Result>;
}

export function tenantStore(
  database: Database,
  journal: Journal,
  tenantId: string,
  actor: Actor = SYSTEM_ACTOR,
): TenantStore {
  return {
    read: (work) => database.read(tenantId, work),
    write: (work) =>
      database.write(tenantId, async (tx) => {
        await lockAccounts(tx);
        return work({ tx, journal, actor });
      }),
  };
}
