import { Injectable } from '@nestjs/common';
import { activeAdmins } from '@tenure/lifecycle/contract';
import { Alert } from '@tenure/operations/contract';
import { Database, TenantWork, Transaction } from '@tenure/platform/database';
import { Background, DAY, derivedId, HOUR, isoTime, SECOND, unique } from '@tenure/platform/runtime';
import { queueMail, type Letter } from './outbox';
import { readMailSettings, timeInMail, type MailKind } from './templates';

const FIGURES = {
  Joiners: `lifecycle_events WHERE event_type = 'joiner' AND processed_at > $1`,
  Movers: `lifecycle_events WHERE event_type = 'mover' AND processed_at > $1`,
  Leavers: `lifecycle_events WHERE event_type = 'leaver' AND processed_at > $1`,
  'Leavers for inactivity': `lifecycle_events WHERE reason_category = 'inactivity_12mo' AND processed_at > $1`,
  'Leavers not yet verified': 'offboardings WHERE verified_at IS NULL AND ended_at IS NULL AND started_at > $1',
  Alerts: 'alerts WHERE created_at > $1',
};

async function toAdmins(tx: Transaction, id: string, kind: MailKind, values: Letter['values']): Promise<void> {
  await queueMail(
    tx,
    (await activeAdmins(tx)).map((user_id) => ({ id: derivedId(id, user_id), kind, user_id, values })),
  );
}

export async function queueSummary(tx: Transaction, id: string, days: number): Promise<void> {
  const since = Date.now() - days * DAY;
  const lines: string[] = [];
  for (const [label, from] of Object.entries(FIGURES))
    lines.push(`- ${label}: ${await tx.count(from, [isoTime(since)])}`);
  await toAdmins(tx, id, 'summary', { time: timeInMail(since), items: lines.join('\n') });
}

/** A period counts from the tenant's first day. Its summary has the same id whenever it is asked for. */
async function summariseIfDue(tx: Transaction, createdAt: string): Promise<void> {
  const { summary_interval_days: days } = await readMailSettings(tx);
  const period = days === null ? 0 : Math.floor((Date.now() - Date.parse(createdAt)) / (days * DAY));
  if (days !== null && period > 0) await queueSummary(tx, `summary ${days} ${period}`, days);
}

/** Mails the admins each alert, and a summary of each period. */
@Injectable()
export class AdminMail extends Background {
  private summarisedAt = 0;
  private readonly tenants: TenantWork;

  constructor(private readonly database: Database) {
    super('admin mail');
    this.tenants = new TenantWork(database, 'admin mail', 2 * HOUR);
  }

  protected async round(): Promise<number> {
    const { worker, session } = this.database;
    if (!(await session.leads('admin mail'))) return 5 * SECOND;
    for (const { tenant_id } of await worker.sql<Alert>('SELECT DISTINCT tenant_id FROM alerts WHERE NOT announced')) {
      await this.tenants.run(tenant_id, () =>
        this.database.write(tenant_id, async (tx) => {
          const alerts = await tx.sql<Alert>(
            'UPDATE alerts SET announced = true WHERE NOT announced RETURNING id, message',
          );
          await toAdmins(tx, alerts[0]?.id ?? '', 'alert', {
            message: unique(alerts.map(({ message }) => message))
              .slice(0, 20)
              .join('\n\n'),
          });
        }),
      );
    }
    if (Date.now() - this.summarisedAt < HOUR) return 2 * SECOND;
    for (const { id, created_at } of await worker.sql<{ id: string; created_at: string }>(
      'SELECT id, created_at FROM tenants',
    )) {
      await this.tenants.run(id, () => this.database.write(id, (tx) => summariseIfDue(tx, created_at)), 'summary');
    }
    this.summarisedAt = Date.now();
    return 2 * SECOND;
  }
}
