import { Injectable } from '@nestjs/common';
import { Database, TenantWork } from '@tenure/platform/database';
import { Background, HOUR, runsOf, SECOND, unique } from '@tenure/platform/runtime';
import { asSystem, Desk } from '../cases/desk';
import { readGovernanceSettings } from '../settings/governance-settings';
import { pairOf } from './item';
import { openReviews } from './micro-certifications';
import { holdingsOf, type Holding } from './open-items';

export const UNUSED_CHANNEL = 'tenure_unused_access';

/**
 * Only applications that report use count, since silence from any other says nothing. What was never used counts from
 * its grant or from the first report, and a review or an approval starts the span anew.
 */
const UNUSED = `
  WITH measured AS (
    SELECT application_id, min(first_used_at) AS since FROM entitlement_uses JOIN entitlements ON id = entitlement_id GROUP BY 1)
  SELECT held.user_id, held.entitlement_id
  FROM measured JOIN entitlements USING (application_id) JOIN assignments AS held ON held.entitlement_id = entitlements.id
  GROUP BY held.user_id, held.entitlement_id, since
  HAVING greatest(
           coalesce((SELECT last_used_at FROM entitlement_uses AS used WHERE used.user_id = held.user_id AND used.entitlement_id = held.entitlement_id),
                    greatest(since, min(held.created_at))),
           max(held.created_at) FILTER (WHERE source = 'request'),
           (SELECT max(coalesce(decided_at, item.created_at)) FROM certification_items AS item
            WHERE item.user_id = held.user_id AND item.entitlement_id = held.entitlement_id)
         ) < now() - make_interval(days => $1)
  ORDER BY 1`;

/** Opens reviews of what has not been used: every hour, and after a change of the settings. */
@Injectable()
export class UnusedAccess extends Background {
  private readonly tenants: TenantWork;

  constructor(
    private readonly database: Database,
    private readonly desk: Desk,
  ) {
    super('unused access');
    this.tenants = new TenantWork(database, 'unused access', 2 * HOUR);
    database.session.listen(UNUSED_CHANNEL, () => this.loop.wake());
  }

  protected async round(): Promise<number> {
    if (!(await this.database.session.leads('unused access'))) return 5 * SECOND;
    const tenants = await this.database.worker.sql<{ id: string }>(
      'SELECT id FROM tenants WHERE EXISTS (SELECT FROM entitlement_uses WHERE tenant_id = tenants.id)',
    );
    for (const { id } of tenants) await this.tenants.run(id, () => this.review(id));
    return HOUR;
  }

  private async review(tenantId: string): Promise<void> {
    const unused = await this.database.read(tenantId, async (tx) => {
      const { unused_days } = await readGovernanceSettings(tx);
      return unused_days === null ? [] : tx.sql<Holding>(UNUSED, [unused_days]);
    });
    const pairs = new Set(unused.map(pairOf));
    for (const people of runsOf(unique(unused.map(({ user_id }) => user_id)), 500)) {
      await this.desk.run(asSystem(tenantId), async (author) => {
        await openReviews(
          author,
          'unused',
          (await holdingsOf(author.tx, people)).filter((holding) => pairs.has(pairOf(holding))),
        );
        return null;
      });
    }
  }
}
