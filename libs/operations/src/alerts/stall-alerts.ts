import { Injectable } from '@nestjs/common';
import { Database, TenantWork, type Stall, type StallKind, type Transaction } from '@tenure/platform/database';
import { Background, SECOND, unique } from '@tenure/platform/runtime';
import { raiseAlert } from './alerts';

/** A failure that the next few attempts get past is no news. */
const UNALERTED = `NOT alerted AND since < now() - interval '5 seconds'`;

const MESSAGES: Record<StallKind, (work: string) => string> = {
  work_stalled: (work) =>
    `A fault has stopped some of this tenant's background work (${work}), so leavers may keep their access for now. ` +
    'The work goes on by itself once the operator of Tenure has mended the fault. The log says what it is.',
  batch_waiting: () =>
    "A batch on one of this tenant's Kafka topics cannot be read. The records behind it in its partition wait, " +
    'leavers included, until an admin skips it under Sources.',
  connector_hanging: () => "A connector's target does not answer in time. Its changes wait, and are tried again.",
};

/** One fault often stalls several kinds of work, so a tenant gets one alert of a kind until all of those go on again. */
async function alertOnce(tx: Transaction): Promise<void> {
  await tx.lock('stall alerts');
  const told = await tx.sql<Stall>('SELECT kind FROM stalls WHERE alerted');
  const fresh = await tx.sql<Stall>(
    `UPDATE stalls SET alerted = true
     WHERE NOT alerted AND kind IN (SELECT kind FROM stalls WHERE ${UNALERTED})
     RETURNING kind, work`,
  );
  for (const [kind, stalls] of Map.groupBy(fresh, (stall) => stall.kind)) {
    if (told.some((stall) => stall.kind === kind)) continue;
    const work = unique(stalls.map((stall) => stall.work)).sort();
    await raiseAlert(tx, { kind, message: MESSAGES[kind](work.join(', ')) });
  }
}

/** Tells a tenant's admins that work of theirs has been set aside, in whichever service. */
@Injectable()
export class StallAlerts extends Background {
  private readonly tenants: TenantWork;

  constructor(private readonly database: Database) {
    super('stall alerts');
    this.tenants = new TenantWork(database, 'stall alerts');
  }

  protected async round(): Promise<number> {
    const stalled = await this.database.worker.sql<Stall>(
      `WITH over AS (DELETE FROM stalls WHERE expires_at < now())
       SELECT DISTINCT tenant_id FROM stalls WHERE ${UNALERTED}`,
    );
    for (const { tenant_id } of stalled)
      await this.tenants.run(tenant_id, () => this.database.write(tenant_id, alertOnce));
    return 2 * SECOND;
  }
}
