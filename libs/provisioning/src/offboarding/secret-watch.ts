import { Injectable } from '@nestjs/common';
import { Database, TenantWork, type Transaction } from '@tenure/platform/database';
import { Journal } from '@tenure/platform/event-store';
import { Background, SECOND, unique } from '@tenure/platform/runtime';
import { tenantStore } from '../inventory/tenant-store';
import { secretsKnownTo } from '../secrets/known-secrets';
import { reviewOffboardings } from './review-offboardings';

interface Watched {
  tenant_id: string;
  user_id: string;
  is_new: boolean;
}

async function dueAmong(tx: Transaction, watched: Watched[]): Promise<string[]> {
  const secrets = await secretsKnownTo(tx, unique(watched.map(({ user_id }) => user_id)));
  const due = [...watched.filter(({ is_new }) => is_new), ...secrets.filter((each) => each.holds_up && !each.works)];
  return due.map(({ user_id }) => user_id);
}

/**
 * Reviews an offboarding when a secret of the leaver's has come or gone. A secret ends in many ways, one of which is
 * that time passes, so this looks rather than waits to be told.
 */
@Injectable()
export class SecretWatch extends Background {
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly journal: Journal,
  ) {
    super("leavers' secrets");
    this.tenants = new TenantWork(database, "leavers' secrets");
  }

  protected async round(): Promise<number> {
    const watched = await this.database.worker.sql<Watched>(
      `SELECT tenant_id, user_id, bool_or(holds_up IS NULL) AS is_new
       FROM secret_makers JOIN offboardings USING (tenant_id, user_id)
       WHERE NOT ends AND holds_up IS NOT FALSE AND ended_at IS NULL
       GROUP BY tenant_id, user_id`,
    );
    for (const [tenantId, own] of Map.groupBy(watched, ({ tenant_id }) => tenant_id))
      await this.tenants.run(tenantId, () => this.review(tenantId, own));
    return 2 * SECOND;
  }

  private async review(tenantId: string, watched: Watched[]): Promise<void> {
    const store = tenantStore(this.database, this.journal, tenantId);
    const due = await store.read((tx) => dueAmong(tx, watched));
    if (due.length > 0) await store.write((author) => reviewOffboardings(author, due));
  }
}
