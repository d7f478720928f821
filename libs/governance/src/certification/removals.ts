import { Injectable } from '@nestjs/common';
import { decideIdentities } from '@tenure/lifecycle/contract';
import { BEFORE_ALL_IDS } from '@tenure/operations/contract';
import { Bus } from '@tenure/platform/bus';
import { Database, TenantWork } from '@tenure/platform/database';
import { caughtUp, EventStore } from '@tenure/platform/event-store';
import { Background, isoTime, partition, present, SECOND, unique } from '@tenure/platform/runtime';
import { removalProofs } from '@tenure/provisioning/contract';
import { asSystem, Desk } from '../cases/desk';
import { enforcementOf } from './campaign';
import { CertificationItem, certificationItems, stillHeld } from './item';

export const REMOVALS_CHANNEL = 'tenure_removals';

const OPEN = `certification_items WHERE removal IN ('pending', 'held', 'unconfirmed', 'failed')`;
const PAGE = 1000;

type Removal = NonNullable<CertificationItem['removal']>;

/** Sends reviewers' revocations to lifecycle, and follows each until it is verified. */
@Injectable()
export class Removals extends Background {
  /** Removals that nobody confirms stay open, so each round looks at the next page of them. */
  private readonly cursors = new Map<string, string>();
  private readonly tenants: TenantWork;

  constructor(
    private readonly bus: Bus,
    private readonly database: Database,
    private readonly store: EventStore,
    private readonly desk: Desk,
  ) {
    super('removals');
    this.tenants = new TenantWork(database, 'removals');
    database.session.listen(REMOVALS_CHANNEL, () => this.loop.wake());
  }

  async send(tenantId: string, items: CertificationItem[]): Promise<void> {
    for (const [id, own] of Map.groupBy(
      items.filter(({ removal }) => removal === 'pending'),
      (item) => item.decided_by,
    )) {
      const commands = own.map(
        ({ user_id: userId, entitlement_id: entitlementId, comment }) =>
          ({ type: 'withdraw', userId, entitlementId, reason: comment || 'Revoked in a review.' }) as const,
      );
      const answers = await this.bus.request(
        decideIdentities,
        { tenantId, actor: { type: 'user', id }, requestId: null },
        commands,
      );
      const done = new Set(own.filter((_, index) => 'result' in present(answers[index], 'the answer')));
      await this.record(tenantId, [...done], () => 'unconfirmed');
    }
  }

  protected async round(): Promise<number> {
    if (!(await this.database.session.leads('removals'))) return 5 * SECOND;
    const tenants = await this.database.worker.sql<CertificationItem>(`SELECT DISTINCT tenant_id FROM ${OPEN}`);
    const start = performance.now();
    for (const { tenant_id } of tenants) await this.tenants.run(tenant_id, () => this.follow(tenant_id));
    return tenants.length === 0 ? 10 * SECOND : Math.max(SECOND, 10 * (performance.now() - start));
  }

  private async follow(tenantId: string): Promise<void> {
    const { items, isHeld, waiting } = await this.database.read(tenantId, async (tx) => {
      const open = await tx.sql<CertificationItem>(`SELECT * FROM ${OPEN} AND id > $1 ORDER BY id LIMIT ${PAGE}`, [
        this.cursors.get(tenantId) ?? BEFORE_ALL_IDS,
      ]);
      const enforcements = unique(open.map(({ campaign_id }) => enforcementOf(campaign_id)));
      const over = await tx.sql<{ id: string }>(
        'SELECT id FROM operations WHERE id = ANY ($1) AND finished_at IS NOT NULL',
        [enforcements],
      );
      return {
        items: open,
        isHeld: await stillHeld(tx, open),
        waiting: new Set(enforcements).difference(new Set(over.map(({ id }) => id))),
      };
    });
    this.cursors.set(tenantId, items[PAGE - 1]?.id ?? BEFORE_ALL_IDS);
    await this.send(tenantId, items);
    const [kept, gone] = partition(
      items.filter(({ removal }) => removal !== 'pending'),
      isHeld,
    );
    // It has been granted again, or an admin has cancelled the operation that was to take it.
    await this.record(tenantId, kept, (item) =>
      item.removal === 'held' && waiting.has(enforcementOf(item.campaign_id)) ? 'held' : 'cancelled',
    );
    // Until provisioning has seen the removal, what it has verified is something older.
    if (gone.length === 0 || !(await caughtUp(this.database.worker, this.store, tenantId, ['accounts'], SECOND)))
      return;
    await this.record(tenantId, gone, await this.database.read(tenantId, (tx) => removalProofs(tx, gone)));
  }

  private async record(
    tenantId: string,
    seen: CertificationItem[],
    removalOf: (item: CertificationItem) => Removal,
  ): Promise<void> {
    const changing = new Map(seen.filter((item) => removalOf(item) !== item.removal).map((item) => [item.id, item]));
    if (changing.size === 0) return;
    await this.desk.run(asSystem(tenantId), async (author) => {
      const current = await author.tx.findAll(CertificationItem, 'id', [...changing.keys()]);
      const changes = current
        .filter(({ id, removal }) => changing.get(id)?.removal === removal)
        .map((item) => {
          const removal = removalOf(item);
          return {
            verb: `removal-${removal}`,
            row: { ...item, removal, verified_at: removal === 'verified' ? isoTime(Date.now()) : null },
          };
        });
      await certificationItems.saveAll(author, changes);
      await author.tx.sql(`NOTIFY ${REMOVALS_CHANNEL}`);
      return null;
    });
  }
}
